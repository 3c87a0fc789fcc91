# Plots a cross-validation result.

#' @rdname fusedlasso_cv
#' @export
plot.fusedlasso_cv <- function(x, type = c("surface", "curve"), s = "lambda.min", ...) {
  label <- measure_labels[[check_cv(x)$type.measure]]
  if (missing(type) && !all(varying_lambdas(x))) type <- "curve"
  type <- vapply(type, check_choice, "", name = "type", choices = c("surface", "curve", "coef"))
  if (length(type) > 1) {
    old <- graphics::par(mfrow = c(1, length(type)))
    on.exit(graphics::par(old))
  }
  for (one in type) {
    switch(one,
      surface = plot_error_surface(x, label, ...),
      curve = plot_error_curve(x, label, ...),
      coef = plot(chosen_fit(x, s), ...)
    )
  }
  invisible(x)
}

varying_lambdas <- function(cv) {
  vapply(cv$fit$path[c("lambda1", "lambda2")], function(lambda) any(lambda != lambda[1]), NA)
}

# Errors that span a wide range are shown as logarithms, or the best region would be one colour.
# Points that were not compared are blank.
plot_error_surface <- function(cv, label, ...) {
  points <- if (is.null(cv[["lambdas"]])) cv$path else expand.grid(cv$lambdas)
  errors <- cv$path$cvm[match(point_keys(points), point_keys(cv$path))]
  if (isTRUE(min(cv$path$cvm) > 0 && max(cv$path$cvm) > 5 * min(cv$path$cvm))) {
    errors <- log10(errors)
    label <- paste(label, "(log10)")
  }
  draw_surface(points, errors, label, cv[c("lambda.min", "lambda.1se")], ...)
}

# The errors through the best point, along `lambda1` unless only `lambda2` varies.
plot_error_curve <- function(cv, label, ...) {
  varying <- varying_lambdas(cv)
  side <- if (varying[[2]] && !varying[[1]]) 2 else 1
  held <- cv$lambda.min[[3 - side]]
  path <- cv$path[cv$path[[3 - side]] == held, ]
  low <- path$cvm - path$cvsd
  high <- path$cvm + path$cvsd
  at <- draw_lambda_axis(path[[side]], list(
    y = range(low, high, path$cvm, finite = TRUE), ylab = label,
    xlab = as.expression(bquote(lambda[.(side)])),
    main = as.expression(bquote(lambda[.(3 - side)] == .(signif(held, 4))))
  ), ...)
  graphics::segments(at, low, y1 = high, col = ink[["grey"]])
  graphics::points(at, path$cvm, pch = 16, cex = 0.7, col = ink[["blue"]])
  choices <- cv[c("lambda.min", "lambda.1se")]
  rows <- match(point_keys(as.data.frame(do.call(rbind, choices))), point_keys(path))
  shown <- !is.na(rows)
  colours <- ink[c("orange", "green")][shown]
  graphics::abline(v = at[rows[shown]], lty = (2:3)[shown], col = colours)
  draw_legend(c("Mean and s.e.", names(choices)[shown]),
    col = c(ink[["blue"]], colours), pch = c(16, NA, NA), lty = c(NA, (2:3)[shown])
  )
}
