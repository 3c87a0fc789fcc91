#' Coefficients and other methods of a formula fit
#'
#' A result of [fusedreg()] behaves like one of [stats::lm()]. Each method describes the point `s`,
#' blended with its refit if that was tuned.
#'
#' `coef()` has an element for every level of a fused term, named as by `lm()`. The effects are
#' against the first level, whose own is 0. Where nothing else in the model can stand in for that
#' level, they are absolute: the slopes of a `by` variable that is in no other term, the columns of
#' a matrix, a `sparse` term, and the first factor of a model with no intercept. A bare column that
#' repeats others is `NA`.
#'
#' The degrees of freedom of `logLik()` count each group once. They take no account of the search,
#' or of the shrinkage. `certify()` is of the penalised point, before any blend.
#'
#' @inheritParams summary.fusedreg
#' @param gamma Number from 0 to 1, in place of the tuned blend: 1 is the penalised fit, and 0 the
#'   unpenalised refit of its groups.
#' @param formula. Formula: the changes, as in [stats::update.formula()].
#' @param evaluate Logical. Whether to fit, or only to return the new call.
#' @param ... For `update()`, named arguments of [fusedreg()]. Otherwise unused.
#' @return `coef()` gives a named vector. `tidy()` gives a data frame with a row for each of its
#'   elements: `term`, `estimate`, and for a fused term its `variable`, `level` and `group`.
#'   `glance()` gives one row: the penalties, any `gamma`, `cvm` and `cvsd`, and `df`, `logLik`,
#'   `AIC`, `BIC`, `deviance`, `null.deviance` and `nobs`. The others give what they do for `lm()`.
#' @examples
#' fit <- fusedreg(breaks ~ wool + fuse(tension), warpbreaks, poisson(), lambda2 = 40)
#' coef(fit)
#' tidy(fit)
#' glance(fit)
#' coef(update(fit, . ~ . - wool, lambda2 = 0))
#' @name fusedreg-methods
NULL

#' @rdname fusedreg-methods
#' @export
coef.fusedreg <- function(object, s = "lambda.min", ..., gamma = NULL) {
  check_dots_empty(...)
  layout <- object$layout
  effects <- point_effects(layout, point_of(object, s, gamma))
  fused <- Map(stats::setNames, effects$fused, lapply(layout$terms, coefficient_names))
  all <- c(unpenalized_coefficients(layout, effects), unlist(fused))
  stats::setNames(all, make.unique(names(all)))
}

unpenalized_coefficients <- function(layout, effects) {
  bare <- stats::setNames(replace(effects$bare, !layout$bare$kept, NA), layout$bare$names)
  c(if (layout$intercept) c(`(Intercept)` = effects$intercept), bare)
}

#' @rdname fusedreg-methods
#' @export
tidy.fusedreg <- function(x, s = "lambda.min", ...) {
  estimate <- stats::coef(x, s)
  terms <- x$layout$terms
  values <- point_effects(x$layout, point_of(x, s))$fused
  bare <- rep(NA_character_, length(estimate) - sum(lengths(values)))
  words <- function(term, values) term_groups(term, values)$group[group_numbers(term, values)]
  data.frame(
    term = names(estimate), estimate = unname(estimate),
    variable = c(bare, rep(vapply(terms, term_title, ""), lengths(values))),
    level = c(bare, unlist(lapply(terms, node_labels))),
    group = c(bare, unlist(Map(words, terms, values)))
  )
}

#' @rdname fusedreg-methods
#' @export
glance.fusedreg <- function(x, s = "lambda.min", ...) {
  fit <- point_of(x, s)
  point <- fit$path[c("lambda1", "lambda2")]
  if (!is.null(x[["cv"]])) {
    choices <- glance(x$cv)
    shown <- intersect(c(names(point), "gamma", "cvm", "cvsd"), names(choices))
    point <- choices[pmatch(s, choices$s), shown]
  }
  likelihood <- logLik(fit)
  data.frame(point,
    df = attr(likelihood, "df"), logLik = as.numeric(likelihood), AIC = AIC(likelihood),
    BIC = BIC(likelihood), deviance = fit$path$deviance, null.deviance = fit$null.deviance,
    nobs = nobs(fit), row.names = NULL
  )
}

#' @rdname fusedreg-methods
#' @export
logLik.fusedreg <- function(object, s = "lambda.min", ...) {
  logLik(point_of(object, s))
}

#' @rdname fusedreg-methods
#' @importFrom stats deviance
#' @export
deviance.fusedreg <- function(object, s = "lambda.min", ...) {
  point_of(object, s)$path$deviance
}

#' @rdname fusedreg-methods
#' @export
nobs.fusedreg <- function(object, ...) {
  nobs(point_of(object, "lambda.min"))
}

#' @rdname fusedreg-methods
#' @export
certify.fusedreg <- function(fit, s = "lambda.min", ...) { # nolint: object_name_linter.
  check_dots_empty(...)
  point <- point_of(fit, s)
  if (is.null(fit[["cv"]])) certify(point) else certify(fit$cv, s)
}

#' @rdname fusedreg-methods
#' @importFrom stats formula
#' @export
formula.fusedreg <- function(x, ...) {
  eval(x$formula, parent.frame())
}

#' @rdname fusedreg-methods
#' @export
update.fusedreg <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  check_format(object, "fit")
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  if (!missing(formula.)) {
    changes$formula <- in_term("formula.", stats::update.formula(object$formula, formula.))
    attributes(changes$formula) <- NULL
  }
  call <- updated_call(object$call, changes)
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}
