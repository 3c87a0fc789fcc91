#' The groups that a formula fit found
#'
#' `print()` says what became of each term. `summary()` adds each term's groups in the words of your
#' data, such as `area {3, 7, 12}` and `age (45, 70]`, and the unpenalised coefficients. A term
#' that fused whole is named as dropped. `fused_groups()` gives the groups as a data frame.
#'
#' Effects are on the scale of the linear predictor, as in [coef()][fusedreg-methods]. For a log or
#' logit link, `summary()` also shows their exponentials: ratios of means, odds or hazards. There
#' are no standard errors or p-values, because those of a refit ignore that the data chose the
#' groups.
#'
#' @param object,x,fit A result of [fusedreg()].
#' @param s String: `"lambda.min"` or `"lambda.1se"`. A fit at one point gives that for both.
#' @param ... Must be empty, except that `print()` ignores it.
#' @return `fused_groups()` gives a data frame with a row for each group of each fused term:
#'   * `term`: the term's variables;
#'   * `group`: the group in words, with at most 50 levels listed;
#'   * `value`: its effect;
#'   * `size`, `rows`: how many levels it has, and the total weight of their rows;
#'   * `dropped`: whether the term fused whole. A matrix must also be zero;
#'   * `members`: a list of the labels of all its levels.
#'
#'   `summary()` gives a list that prints, with those `groups`, each term's `outcomes`, and the
#'   `unpenalized` coefficients.
#' @examples
#' fit <- fusedreg(count ~ fuse(spray), InsectSprays, poisson(), lambda2 = 40)
#' summary(fit)
#' fused_groups(fit)
#' @export
summary.fusedreg <- function(object, s = "lambda.min", ...) {
  check_dots_empty(...)
  fit <- point_of(object, s)
  terms <- object$layout$terms
  effects <- point_effects(object$layout, fit)
  outcomes <- as.character(unlist(Map(term_outcome, terms, effects$fused)))
  structure(
    list(
      description = describe_fusedreg(object, fit, s),
      outcomes = stats::setNames(outcomes, vapply(terms, term_title, "")),
      groups = all_groups(terms, effects$fused),
      sizes = as.integer(unlist(Map(function(...) max(group_numbers(...)), terms, effects$fused))),
      unpenalized = unpenalized_coefficients(object$layout, effects),
      ratios = fit$model$family != "gaussian"
    ),
    class = "summary.fusedreg"
  )
}

#' @rdname summary.fusedreg
#' @export
fused_groups.fusedreg <- function(fit, s = "lambda.min", ...) { # nolint: object_name_linter.
  check_dots_empty(...)
  all_groups(fit$layout$terms, point_effects(fit$layout, point_of(fit, s))$fused)
}

all_groups <- function(terms, values) {
  none <- list2DF(list(
    term = character(), group = character(), value = numeric(), size = integer(), rows = numeric(),
    dropped = logical(), members = I(list())
  ))
  do.call(rbind, c(list(none), Map(term_groups, terms, values)))
}

#' @rdname summary.fusedreg
#' @export
print.fusedreg <- function(x, s = "lambda.min", ...) {
  summary <- summary(x, s)
  names <- format(names(summary$outcomes))
  bare <- labels(x$layout$bare$terms)
  writeLines(c(
    summary$description, sprintf("  %s  %s", names, summary$outcomes),
    if (length(bare) > 0) strwrap(paste("Not penalised:", toString(bare)), indent = 2, exdent = 4)
  ))
  invisible(x)
}

describe_fusedreg <- function(object, fit, s) {
  counts <- c(
    counted(fit$nobs, "row"), if (!is.null(fit$events)) counted(fit$events, "event"),
    if (length(object$na.action) > 0) paste(length(object$na.action), "left out for missing values")
  )
  sparse <- any(fit$model$penalty.factor > 0)
  penalties <- unlist(fit$path[c(if (sparse) "lambda1", "lambda2")])
  at <- paste(sprintf("%s = %.4g", names(penalties), penalties), collapse = ", ")
  c(
    sprintf("%s fused regression: %s", family_of(fit$model)$label, toString(counts)),
    strwrap(deparse1(object$formula), exdent = 4),
    if (!is.null(object[["cv"]])) describe_tuning(object$cv, sparse),
    if (!all(fit$path$converged)) describe_convergence(fit$path, "exact"),
    "", sprintf("At %s:", if (is.null(object[["cv"]])) at else s)
  )
}

describe_tuning <- function(cv, sparse) {
  choices <- glance(cv)
  shown <- intersect(c(if (sparse) "lambda1", "lambda2", "gamma", "cvm", "cvsd"), names(choices))
  folds <- length(unique(cv$foldid))
  c(
    "", sprintf("%s by %d-fold cross-validation:", measure_labels[[cv$type.measure]], folds),
    utils::capture.output(print(data.frame(choices[shown], row.names = choices$s), digits = 4))
  )
}

#' @export
print.summary.fusedreg <- function(x, ...) {
  writeLines(x$description)
  gone <- x$outcomes == "dropped"
  by_term <- split(x$groups, rep(seq_along(gone), x$sizes))
  for (index in which(!gone)) {
    groups <- by_term[[index]]
    writeLines(c(
      "", sprintf("%s: %s", names(x$outcomes)[index], x$outcomes[index]),
      effect_lines(groups$value, groups$group, x$ratios, groups$rows)
    ))
  }
  if (any(gone)) {
    writeLines(c("", strwrap(paste("Dropped:", toString(names(x$outcomes)[gone])), exdent = 2)))
  }
  if (length(x$unpenalized) > 0) {
    writeLines(c("", "Not penalised", effect_lines(x$unpenalized, names(x$unpenalized), x$ratios)))
  }
  invisible(x)
}

# A table with its header. The label comes last, so that it can wrap.
effect_lines <- function(values, labels, ratios, rows = NA) {
  columns <- Filter(length, list(
    effect = format(values, digits = 3),
    ratio = if (ratios) format(exp(values), digits = 3),
    rows = if (!anyNA(rows)) format(rows, digits = 3, big.mark = ",")
  ))
  aligned <- Map(function(...) format(c(...), justify = "right"), names(columns), columns)
  numbers <- paste0("  ", do.call(paste, c(aligned, sep = "  ")), "  ")
  indent <- strrep(" ", nchar(numbers[1]) + 2)
  width <- max(getOption("width"), nchar(indent) + 30) - nchar(numbers[1])
  wrap <- function(start, label) strwrap(label, width, initial = start, prefix = indent)
  c(trimws(numbers[1], "right"), unlist(Map(wrap, numbers[-1], labels), use.names = FALSE))
}
