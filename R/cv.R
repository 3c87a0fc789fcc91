#' Choose both penalties by cross-validation
#'
#' Fits a grid of penalties, then fits it again without each fold and measures the error on that
#' fold.
#'
#' The loss is a sum, so each fold scales the lambdas by its training rows' share of the total
#' weight. Centring and scaling are redone inside each fold. Random folds are stratified by class or
#' by event. Only the points that every fold reached are compared, and one at which a zero lambda
#' leaves no finite optimum is not.
#'
#' `cvm` is the mean of the folds' errors, weighted by their total weights, and `cvsd` is its
#' standard error. For the Cox deviance that is given the number of events, so that a fold's drawing
#' more of them adds nothing to it.
#'
#' `lambda.min` has the best `cvm`. `lambda.1se` follows the one-standard-error rule: among the
#' points whose `cvm` is within one `cvsd` (that of the best point) of the best, it has the **fewest
#' fused groups** (counted by their rank, if any `penalty.factor` is zero). Ties go to the better
#' `cvm`. A warning says if `lambda.min` is the empty model, and a message if only `lambda.1se` is.
#'
#' The folds share `control$threads` threads, or go to the workers of a future plan: see
#' [fusedpath-parallel].
#'
#' @section The grid widens itself:
#' While the best point is on the edge of an automatic grid and the error still falls there, the
#' grid gains smaller values: past saturation, down to 1e-10 of the largest, and 0. A lambda that
#' you give is never changed, nor is a grid shaped by `nlambda1`, `nlambda2` or `lambda.min.ratio`,
#' and `max.nonzero` and `max.groups` always hold. If these leave the best point on an edge, a
#' warning names the argument to change.
#'
#' @section The adaptive search:
#' `search = "adaptive"` chooses from the same penalties, but usually compares only 10 to 50 of
#' them: those around the best so far, and those with fewer groups that may be within one standard
#' error of it. `cvm` at a point is the same as under `"grid"`. The search is local, so it may
#' choose another point than the whole grid does, of nearly the same error. If its best point is
#' saturated, or held back by `max.nonzero` or `max.groups`, the whole grid is compared instead. It
#' needs `method = "exact"`.
#'
#' @section Relaxing:
#' The penalties that find the right groups also shrink them. `relax = TRUE` compares, at each
#' point, the blends `gamma * penalised + (1 - gamma) * refitted` for `gamma` of 1, 0.75, 0.5, 0.25
#' and 0. The refit has no penalty, and one coefficient for each non-zero fused group. Where it has
#' no finite or unique optimum, in any fold or on all rows, only `gamma = 1` counts. Each point is
#' then judged by its best blend, which the methods of the result use. Unless you give `lambda2`, a
#' blend counts only if it beats the penalised fit in a paired t test over the folds, at the
#' one-sided 1% level, or 5% if you give `lambda1`.
#'
#' @section Measures:
#' * `"deviance"`: the deviance per unit weight, which for Gaussian fits is the mean squared error.
#'   For Cox it is -2 times the cross-validated log partial likelihood of Verweij and van
#'   Houwelingen (1993), per unit weight: that of all rows, less that of the training rows.
#' * `"mse"`, `"mae"`: the mean squared or absolute error of the predicted mean. Not for Cox.
#' * `"class"`: for logistic fits, the share misclassified.
#' * `"auc"`: for logistic fits, the area under the ROC curve within each fold. Larger is better.
#' * `"concordance"` or `"C"`: for Cox fits, Harrell's concordance within each fold and stratum.
#'   Larger is better.
#'
#' A fold with no pair to compare is left out of the last two.
#'
#' @inheritParams lambda_max
#' @param nfolds Whole number: how many random folds.
#' @param foldid Vector with the fold of each row, in place of random folds. Use it to keep a
#'   subject's rows together.
#' @param type.measure String: the measure of error; see below.
#' @param keep Logical. Whether to keep the out-of-fold predictions.
#' @param search String: `"grid"` cross-validates every point, and `"adaptive"` only those that
#'   could be chosen.
#' @param relax Logical. Whether also to tune a blend with the refit that has no penalty.
#' @return An object of class `fusedlasso_cv`, a list with:
#'   * `path`: the rows of the fit's path that were compared, with `cvm` and `cvsd` and, if `relax`,
#'     the best `gamma` of each;
#'   * `lambda.min` and `lambda.1se`, each `c(lambda1 = , lambda2 = )`;
#'   * `gamma.min` and `gamma.1se`, if `relax`;
#'   * `fit`: the fit to all rows, at every point that the search solved;
#'   * `lambdas`: the values of each lambda in the grid, after any widening;
#'   * `foldid`, `type.measure`, `search` and `call`;
#'   * `predictions`, if `keep`: the out-of-fold linear predictors, a matrix with a row for each row
#'     of `x` and a column for each row of `path`.
#' @seealso [fusedlasso_cv] for the methods, and [stability.fusedlasso()].
#' @references Verweij PJM, van Houwelingen HC (1993). Cross-validation in survival analysis.
#'   Statistics in Medicine 12, 2305-2314.
#' @examples
#' set.seed(1)
#' data <- simulate_chain(100, 300)
#' cv <- cv.fusedlasso(data$x, data$y, nfolds = 5)
#' cv
#' fused_groups(cv, s = "lambda.1se")
#'
#' cv.fusedlasso(data$x, data$y, search = "adaptive", relax = TRUE)
#' @export
cv.fusedlasso <- function(x, y, family = c("gaussian", "logistic", "poisson", "cox"), ...,
                          nfolds = 10, foldid = NULL, type.measure = "deviance", keep = FALSE,
                          search = c("grid", "adaptive"), relax = FALSE) {
  check_dots_known(family, ...)
  spec <- specify_call(family, x, y, ...)
  cv <- cross_validate(spec, foldid, nfolds, type.measure, search, relax, keep)
  dropped <- if (spec$control$keep.data) "x" else row_arguments
  cv$call <- stored_call(match.call(), "cv.fusedlasso", dropped)
  warn_about_search(cv, edges = !is_empty_model(cv, "lambda.min"))
  warn_about_empty_models(cv)
  cv
}

# `fold_model(training)`, if given, makes each fold's model from the specification in which its
# held-out rows have no weight. To `refine` is to look between the grid's steps for `lambda.1se`.
cross_validate <- function(spec, foldid = NULL, nfolds = 10, type.measure = "deviance",
                           search = "grid", relax = FALSE, keep = FALSE, fold_model = NULL,
                           refine = FALSE) {
  measure <- check_measure(type.measure, spec$model)
  strategy <- check_search(search, spec$model)
  if (is.null(foldid)) foldid <- random_folds(outcome_classes(spec), nfolds)
  plan <- plan_folds(
    spec, check_folds(foldid, spec$data$weights), measure, check_flag(relax, "relax"),
    check_flag(keep, "keep"), fold_model
  )
  plan$baseline <- error_baseline(spec, plan)
  plan$margin <- blend_margin(spec$grid, length(plan$folds))
  team <- new_team(fold_task(spec, plan), spec$control)
  on.exit(release_problems(plan))
  on.exit(dismiss(team), add = TRUE)
  search <- run_search(spec, plan, team, adaptive = strategy == "adaptive")
  if (refine) refine_one_se(search)
  result <- c(search_result(search), list(foldid = foldid, search = strategy))
  structure(result, class = "fusedlasso_cv")
}

check_search <- function(search, model) {
  search <- check_choice(search, "search", c("grid", "adaptive"))
  if (search == "adaptive" && model$method != "exact") {
    fail(paste(
      "`search = \"adaptive\"` needs `method = \"exact\"`:",
      "an approximate fit depends on the points that came before it."
    ))
  }
  search
}
