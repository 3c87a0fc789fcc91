#' Plot a fit
#'
#' @param x A fit of class `fusedlasso_path`.
#' @param type String.
#'   * `"coef"`: the penalised coefficients at one point: along the chain, as an image on a grid,
#'     or on any other graph by name, sorted into their fused groups;
#'   * `"path"`: each coefficient against `lambda1`, at one `lambda2`. If the fit has only one
#'     `lambda1`, or you give one, against `lambda2`;
#'   * `"surface"`: a column of the `path` over both lambdas. Points not fitted are blank.
#' @param lambda1,lambda2 Numbers: where to plot. The default is the middle of the fitted values.
#'   For `"path"`, the one along which it runs may be a vector.
#' @param value String: for `"surface"`, the column of the `path` to show.
#' @param ... Graphical arguments, such as `main` and `xlab`.
#' @return `x`, invisibly.
#' @examples
#' data <- simulate_chain(100, 300)
#' fit <- fusedlasso(data$x, data$y)
#' plot(fit, lambda1 = 100, lambda2 = 2000)
#' plot(fit, type = "path", lambda2 = 2000)
#' plot(fit, type = "path", lambda1 = 100)
#' plot(fit, type = "surface")
#' @export
plot.fusedlasso_path <- function(x, type = c("coef", "path", "surface"), lambda1 = NULL,
                                 lambda2 = NULL, value = "df", ...) {
  type <- check_choice(type, "type", c("coef", "path", "surface"))
  path <- check_fit(x)$path
  if (type == "surface") {
    plot_surface(select_points(x, lambda1, lambda2)$path, value, ...)
    return(invisible(x))
  }
  if (length(x$model$penalized) == 0) fail("The fit has no penalised coefficients to plot.")
  one_lambda1 <- length(unique(if (is.null(lambda1)) path$lambda1 else lambda1)) == 1
  along_lambda2 <- type == "path" && one_lambda1
  if (!along_lambda2) {
    lambda2 <- if (is.null(lambda2)) middle(path$lambda2) else check_number(lambda2, "lambda2")
  }
  if (type == "path") {
    plot_path(select_points(x, lambda1, lambda2), if (along_lambda2) 2 else 1, ...)
  } else {
    if (is.null(lambda1)) lambda1 <- middle(wanted_points(path, NULL, lambda2)$lambda1)
    plot_coefficients(select_one_point(x, lambda1, lambda2), ...)
  }
  invisible(x)
}

middle <- function(values) {
  values <- unique(values)
  values[ceiling(length(values) / 2)]
}

point_title <- function(path) {
  bquote(list(lambda[1] == .(signif(path$lambda1, 4)), lambda[2] == .(signif(path$lambda2, 4))))
}

# A signal holds means, and is drawn on their scale whatever its link.
coefficient_label <- function(fit) {
  if (inherits(fit, "fusedlasso_signal")) value_label(fit) else "Coefficient"
}

sign_colours <- function(signs = -1:1) {
  ink[c("blue", "grey", "orange")][signs + 2]
}

plot_coefficients <- function(fit, ...) {
  graph <- fit$model$graph
  beta <- (penalized_values(fit) * fit$scale)[fit$model$penalized]
  title <- as.expression(point_title(fit$path))
  label <- coefficient_label(fit)
  if (length(graph$dim) > 1) {
    return(draw_on_grid(beta, graph, colour_scale(beta, signed = TRUE), label, title, ...))
  }
  axis <- if (is_chain(graph)) chain_axis(fit$model) else group_axis(fit)
  defaults <- list(y = range(beta, 0), ylab = label, main = title)
  draw_on_nodes(axis, defaults, ..., marks = function() {
    graphics::abline(h = 0, col = "grey85")
    draw_chain_ends(graph, axis$at)
    joined <- if (is_chain(graph)) graph else axis$joined
    graphics::segments(
      axis$at[joined$from], beta[joined$from], axis$at[joined$to], beta[joined$to], ink[["grey"]]
    )
    size <- if (length(beta) > 100) 0.6 else 1
    graphics::points(axis$at, beta, col = sign_colours(sign(beta)), pch = 16, cex = size)
    draw_legend(c("Negative", "Zero", "Positive", if (!is_chain(graph)) "Fused"),
      col = c(sign_colours(), ink[["grey"]]), pch = c(16, 16, 16, NA), lty = c(0, 0, 0, 1)
    )
  })
}

# The coefficients against lambda number `along`, of which the other has one value.
plot_path <- function(fit, along, ...) {
  beta <- coefficient_matrix(fit)[fit$model$penalized, , drop = FALSE]
  beta <- unique(unname(as.matrix(beta[unique(c(1, beta@i + 1)), , drop = FALSE])))
  lambdas <- fit$path[c("lambda1", "lambda2")]
  lambda <- lambdas[[along]]
  fixed <- bquote(lambda[.(3 - along)] == .(signif(lambdas[[3 - along]][1], 4)))
  # Only lambda1 draws coefficients to zero. Without it, zero may lie far from all of them.
  limits <- range(beta, if (any(lambdas$lambda1 > 0)) 0)
  at <- draw_lambda_axis(lambda, list(
    y = limits, xlab = as.expression(bquote(lambda[.(along)])), ylab = coefficient_label(fit),
    main = as.expression(fixed)
  ), ...)
  graphics::abline(h = 0, col = ink[["grey"]])
  graphics::matlines(at, t(beta),
    type = if (length(at) > 1) "l" else "p", lty = 1, pch = 16,
    col = sign_colours(sign(beta[, which.min(lambda)]))
  )
  draw_legend(c("Ends negative", "Ends at zero", "Ends positive"), col = sign_colours(), lty = 1)
}

# An empty plot with a logarithmic axis, and where each `lambda` lies on it. Zero gets a place of
# its own, a little to the left of the others.
draw_lambda_axis <- function(lambda, defaults, ...) {
  positive <- if (any(lambda > 0)) range(lambda[lambda > 0]) else c(1, 1)
  zero <- positive[1] / max((positive[2] / positive[1])^0.1, 2)
  at <- replace(lambda, lambda == 0, zero)
  own_ticks <- any(lambda == 0)
  draw_frame(c(defaults, list(x = range(at), log = "x", xaxt = if (own_ticks) "n" else "s")), ...)
  if (own_ticks) {
    ticks <- Filter(function(tick) tick >= positive[1] && any(lambda > 0), graphics::axTicks(1))
    graphics::axis(1, c(zero, ticks), c(0, sprintf("%g", ticks)))
  }
  at
}

plot_surface <- function(path, value, ...) {
  labels <- c(
    df = "Fused groups", nonzero = "Non-zero coefficients", deviance = "Deviance", loss = "Loss",
    objective = "Objective", kkt = "Certificate (kkt)"
  )
  value <- check_choice(value, "value", names(labels))
  draw_surface(path, path[[value]], labels[[value]], ...)
}
