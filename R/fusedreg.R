#' From a data frame to a tuned model
#'
#' Fits a regression in which the levels of factors merge, numbers fall into steps, neighbouring
#' regions share an effect, and terms that add nothing drop out. Terms in [fuse()] are penalised.
#' The others, with `offset()` and `strata()`, are as in [stats::lm()] and [survival::coxph()].
#'
#' The penalties are chosen by the adaptive search of [cv.fusedlasso()]. `lambda1` acts only on
#' `sparse` terms; with none, only `lambda2` is tuned, and with `balance` its default grid is then
#' made finer above `lambda.1se`. Given one value of each penalty that the model has, `fusedreg()`
#' fits that point, with no cross-validation and no blend. The loss is a sum over the rows, as in
#' [fusedlasso()], and [fuse()] gives the weights of the penalty.
#'
#' A `.` in the formula stands for the columns of `data` that are not the response, fused, a
#' `cluster()` or the `foldid`. [fuse()] lists the classes of column that any term may have.
#'
#' @section What the folds share out:
#' * **Subjects**, with `cluster(id)` in the formula. It adds no coefficient, and keeps each
#'   subject's rows in one fold. Without it, rows that repeat a subject make noise look like signal.
#' * **Cases**, for binomial trials or whole-number `weights` on a 0/1 response. So a table gives
#'   about the same model as its expanded rows. The search then has a row for each row, class and
#'   fold, and `cv$rows` says which fitted row that is.
#' * **Rows** otherwise. A warning says if they are too few and too large for the folds to be sound.
#'
#' @section Adaptive weights:
#' With `adaptive = TRUE`, each weight is divided by the size of its difference, or coefficient, in
#' a pilot fit. Clear differences are then shrunk less and doubtful ones more, which leaves fewer
#' groups. The pilot has a thousandth of the penalties of [lambda_max()], and is redone inside each
#' fold. No size counts as less than 1e-4 of the largest. Every pair of an unordered factor's levels
#' then has its own weight, so one may have about 3,000 levels at most.
#'
#' @section Saving a fit:
#' A fit keeps a copy of the constants and of your own functions that the formula uses, and nothing
#' else from where it was made. So a saved fit is small, and predicts the same in another R process.
#' A package's functions are found in that package.
#'
#' @param formula A formula with a response: a vector, or for the binomial family also a factor or
#'   `cbind(successes, failures)`, or for Cox a `Surv()` object.
#' @param data Data frame with the formula's variables.
#' @param family String or family object, as in [cv.fusedlasso()]: `"cox"`, `gaussian()`,
#'   `binomial()`, `poisson()`, or with a log link `Gamma()`, `MASS::negative.binomial(theta)` and
#'   `statmod::tweedie()` with a power from 1 to 2. `quasipoisson()` and `quasibinomial()` fit as
#'   their parents do, and [confirm()] estimates their dispersion.
#' @param ... Any of `ties`, `nlambda1`, `nlambda2` and `lambda.min.ratio`; see [fusedlasso()].
#' @param weights Numeric vector of non-negative observation weights, sought first in `data`.
#' @param subset Logical or integer vector: the rows to use, sought first in `data`.
#' @param na.action Function that treats rows with missing values, as in [stats::lm()].
#' @param lambda1,lambda2 Numeric vectors: the penalties to choose from, or `NULL` to search.
#' @param adaptive Logical. Whether to use adaptive weights.
#' @param relax Logical. Whether also to tune a blend with the unpenalised refit of the groups.
#' @param nfolds Whole number: how many random folds.
#' @param foldid Vector with the fold of each row of `data`, or of each row that is used, in place
#'   of random folds. It is sought first in `data`.
#' @param type.measure String: the measure of held-out error; see [cv.fusedlasso()].
#' @param control List from [fusedlasso.control()].
#' @param balance Logical. Whether to weight the penalty so that, under pure noise, every term is
#'   equally likely to enter the model. `FALSE` weights it by counts alone. See [fuse()].
#' @param holdout Number below 1: the share of the subjects, cases or rows to set aside for
#'   [confirm()]. They are drawn at random, in balance on events and rare levels, and play no part
#'   in the bins, weights, tuning or fit.
#' @return An object of class `fusedreg`. Its `cv` is the result of [cv.fusedlasso()] on the
#'   design. If no penalty was tuned, it has instead a `fit` from [fusedlasso()].
#' @seealso [summary()][summary.fusedreg], [plot()][plot.fusedreg],
#'   [predict()][predict.fusedreg], [the other methods][fusedreg-methods], [merge_levels()],
#'   [confirm()], `vignette("fusedreg", package = "fusedpath")` and
#'   `vignette("methods", package = "fusedpath")`.
#' @examples
#' set.seed(1)
#' fit <- fusedreg(weight ~ fuse(feed), chickwts)
#' summary(fit, s = "lambda.1se")
#' predict(fit, data.frame(feed = "soybean"))
#'
#' lung <- survival::lung
#' fit <- fusedreg(Surv(time, status) ~ fuse(age) + fuse(ph.ecog) + strata(sex), lung, "cox")
#' fit
#' plot(fit)
#' @export
fusedreg <- function(formula, data, family = "gaussian", ..., weights, subset, na.action,
                     lambda1 = NULL, lambda2 = NULL, adaptive = FALSE, relax = TRUE, nfolds = 10,
                     foldid = NULL, type.measure = "deviance", control = fusedlasso.control(),
                     balance = is.null(lambda2), holdout = 0) {
  call <- match.call()
  call$balance <- check_flag(balance, "balance")
  family <- check_family(family)
  check_passed_on(family, ...)
  relax <- check_flag(relax, "relax")
  caller <- parent.frame()
  formula <- check_formula(if (!missing(formula)) formula, caller)
  data <- if (!missing(data)) check_data(data)
  given <- function(name, env = environment(formula)) in_term(name, eval(call[[name]], data, env))
  parts <- read_formula(formula, data, reserved = free_names(call$foldid))
  inputs <- read_inputs(parts, data, given("weights"))
  if (missing(na.action)) na.action <- getOption("na.action")
  rows <- rows_to_fit(parts, inputs, family, given("subset"), na.action, holdout)
  model <- specify_formula(parts, rows$frame, family, call$balance, lambda1, lambda2, control, ...)
  fold_model <- NULL
  if (check_flag(adaptive, "adaptive") && length(parts$fused) > 0) {
    fold_model <- adaptive_model(model$spec$model, model$layout$terms)
    model$spec$model <- fold_model(model$spec)
  }
  spec <- model$spec
  result <- if (all(lengths(spec$grid[c("lambda1", "lambda2")]) == 1)) {
    list(fit = new_fit(spec, solve_grid(spec, spec$grid)))
  } else {
    foldid <- folds_of_frame(given("foldid", caller), rows$frame, nrow(inputs))
    list(cv = tune_by_units(spec, model$layout, rows$frame, foldid, nfolds,
      type.measure = type.measure, search = "adaptive", relax = relax, fold_model = fold_model,
      refine = call$balance
    ))
  }
  fit <- new_fusedreg(result, model, parts$formula, rows, call)
  warn_about_fusedreg(fit, spec$data$x)
  fit
}

# The model `frame` of the rows to fit, and the inputs of any that are `held` out. The frame is then
# made again without those, so that they shape no basis or scale.
rows_to_fit <- function(parts, inputs, family, subset, na.action, holdout) {
  if (check_number(holdout, "holdout", max = 1) == 0) {
    return(list(frame = read_frame(parts, inputs, subset, na.action)))
  }
  frame <- suppressWarnings(read_frame(parts, inputs, subset, na.action))
  sides <- hold_out(inputs, frame, parts, family, subset, holdout)
  list(frame = read_frame(parts, sides$training, NULL, na.action), held = sides$held)
}

check_passed_on <- function(family, ...) {
  known <- c("nlambda1", "nlambda2", "lambda.min.ratio", if (family_of(family)$partial) "ties")
  given <- if (is.null(...names())) character(...length()) else ...names()
  if ("offset" %in% given) fail("Give the offset in the formula, as in `+ offset(log(exposure))`.")
  unknown <- setdiff(given, known)
  if (length(unknown) > 0) fail_unknown_argument(unknown[1], c(known, names(formals(fusedreg))))
}

check_formula <- function(formula, env) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- in_term(formula, stats::as.formula(formula, env))
  }
  if (!inherits(formula, "formula") || length(formula) != 3) {
    fail("`formula` must be a formula with a response, such as `y ~ fuse(x)`.")
  }
  if (is.null(environment(formula))) environment(formula) <- env
  formula
}

check_data <- function(data) {
  if (!is.list(data) && !is.environment(data) && !is.null(data)) {
    fail("`data` must be a data frame, but is %s.", describe(data))
  }
  data
}

# The `spec` that the solver takes, and the `layout` of its design.
specify_formula <- function(parts, frame, family, balance, lambda1, lambda2, control, ...) {
  design <- make_design(parts, frame, family, response_of(frame, parts, family), balance)
  penalty <- design$penalty
  settings <- list(
    x = design$x, unpenalized = seq_len(sum(design$layout$bare$kept)), control = control,
    lambda1 = penalty_in_use(lambda1, "lambda1", any(penalty$penalty.factor > 0)),
    lambda2 = penalty_in_use(lambda2, "lambda2", has_edges(penalty)),
    intercept = if (!family_of(family)$partial) design$layout$intercept
  )
  arguments <- c(list(family), row_values(frame, parts), settings, penalty, list(...))
  list(spec = do.call(specify_call, Filter(Negate(is.null), arguments)), layout = design$layout)
}

# A penalty that the model does not have is 0.
penalty_in_use <- function(lambda, name, used) {
  if (!used && name == "lambda1" && any(check_lambda(lambda, name) > 0)) {
    caution("`lambda1` has no effect, because no term has `sparse = TRUE`.")
  }
  if (used) lambda else 0
}
