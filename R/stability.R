#' How stable are the selected columns and the breaks?
#'
#' Refits on resamples of the rows, and counts how often each coefficient is non-zero and how often
#' each edge is a break, with unequal coefficients at its ends.
#'
#' With one `lambda1` and one `lambda2`, every resample is fitted there, with the lambdas scaled by
#' its share of the total weight. Otherwise the penalties are cross-validated anew in each resample,
#' and all copies of a row stay in one fold. Resampling is stratified by class or by event.
#'
#' Resamples go to the workers of a future plan, as the folds of [cv.fusedlasso()] do: see
#' [fusedpath-parallel].
#'
#' @inheritParams cv.fusedlasso
#' @param x Matrix of predictors, as in [fusedlasso()]. For `print()` and `plot()`, the result.
#' @param ... Further arguments of the family's fitting function, such as `graph`, `lambda1` and
#'   `lambda2`. For `plot()`, graphical arguments.
#' @param nsamples Whole number: how many resamples.
#' @param resample String: `"bootstrap"` draws as many rows as there are, with replacement;
#'   `"subsample"` draws half of them, without.
#' @param cluster Vector with the subject of each row. A subject's rows are drawn together, and stay
#'   in one fold.
#' @param s String: the choice of each cross-validation, `"lambda.min"` or `"lambda.1se"`.
#' @return An object of class `fusedlasso_stability`, a list with:
#'   * `selection`: for each column, the share of resamples in which it is non-zero;
#'   * `mean`: its mean coefficient;
#'   * `breaks`: a data frame of the edges, with the columns `from` and `to` that they join, and the
#'     `frequency` of a break;
#'   * `lambda`: a data frame of the penalties in each resample, and whether it `converged`.
#' @examples
#' set.seed(1)
#' data <- simulate_chain(100, 300)
#' stability <- stability.fusedlasso(data$x, data$y, lambda1 = 100, lambda2 = 2000, nsamples = 50)
#' stability
#' plot(stability)
#' @order 1
#' @export
stability.fusedlasso <- function(x, y, family = c("gaussian", "logistic", "poisson", "cox"), ...,
                                 nsamples = 100, resample = c("bootstrap", "subsample"),
                                 cluster = NULL, nfolds = 10, type.measure = "deviance",
                                 s = "lambda.min", search = c("grid", "adaptive")) {
  check_dots_known(family, ...)
  spec <- specify_call(family, x, y, ...)
  nsamples <- check_count(nsamples, "nsamples", max = 1e6)
  resample <- check_choice(resample, "resample", c("bootstrap", "subsample"))
  tuning <- list(
    measure = check_measure(type.measure, spec$model), search = check_search(search, spec$model),
    s = check_choice(s, "s", c("lambda.min", "lambda.1se"))
  )
  rows <- seq_along(spec$data$y)
  units <- split(rows, if (is.null(cluster)) rows else check_labels(cluster, "cluster", max(rows)))
  fixed <- length(spec$grid$lambda1) == 1 && length(spec$grid$lambda2) == 1
  row_classes <- outcome_classes(spec)
  classes <- vapply(units, function(rows) max(row_classes[rows]), numeric(1))
  draws <- lapply(seq_len(nsamples), function(index) {
    c(draw_resample(units, classes, resample, if (!fixed) nfolds), place = paste("Resample", index))
  })
  batches <- in_batches(draws, if (fixed) 1 else Inf, spec$control)
  task <- resample_task(spec, fixed, tuning)
  points <- do.call(c, map_jobs(batches, task, spec$control, "Resamples"))
  tally_resamples(points, spec$model, resample, fixed)
}

# The `rows` of one resample and, given `nfolds`, their `foldid`.
draw_resample <- function(units, classes, resample, nfolds) {
  bootstrap <- resample == "bootstrap"
  draw <- function(members) {
    size <- if (bootstrap) length(members) else ceiling(length(members) / 2)
    members[sample.int(length(members), size, replace = bootstrap)]
  }
  drawn <- unlist(lapply(split(seq_along(units), classes), draw), use.names = FALSE)
  distinct <- unique(drawn)
  folds <- if (!is.null(nfolds)) random_folds(classes[distinct], nfolds)[match(drawn, distinct)]
  list(
    rows = unlist(units[drawn], use.names = FALSE),
    foldid = if (!is.null(folds)) rep(folds, lengths(units)[drawn])
  )
}

# The function that gives the one fitted point of each of a batch of resamples.
resample_task <- function(spec, fixed, tuning) {
  force(list(spec, fixed, tuning))
  function(draws, control) {
    field <- function(name) lapply(draws, `[[`, name)
    choose <- function(draw) {
      chosen_fit(cross_validate_resample(spec, draw, tuning, control), tuning$s)
    }
    fits <- if (fixed) {
      fit_subsets(spec, field("rows"), field("place"), control)
    } else {
      lapply(draws, choose)
    }
    lapply(fits, function(fit) c(fit[c("path", "groups")], list(beta = coefficient_matrix(fit))))
  }
}

cross_validate_resample <- function(spec, draw, tuning, control) {
  spec$data <- informative_subset(spec, draw$rows, draw$place)
  spec$control <- control
  naming_errors(draw$place, {
    cross_validate(spec, draw$foldid, type.measure = tuning$measure, search = tuning$search)
  })
}

tally_resamples <- function(points, model, resample, fixed) {
  from <- model$penalized[model$graph$from]
  to <- model$penalized[model$graph$to]
  selected <- total <- breaks <- 0
  for (point in points) {
    values <- penalized_values(list(groups = point$groups, model = model))
    selected <- selected + (values != 0)
    total <- total + point$beta[, 1]
    breaks <- breaks + (values[from] != values[to])
  }
  lambda <- do.call(rbind, lapply(points, `[[`, "path"))[c("lambda1", "lambda2", "converged")]
  if (!all(lambda$converged)) {
    caution(
      "Resample %s did not converge or has no finite optimum. See `converged` in `$lambda`.",
      listing(which(!lambda$converged))
    )
  }
  share <- function(sum) stats::setNames(sum / length(points), column_names(model))
  structure(
    list(
      format = format_version, selection = share(selected), mean = share(total),
      breaks = data.frame(from = from, to = to, frequency = breaks / length(points)),
      lambda = lambda, resample = resample, cross.validated = !fixed, model = model
    ),
    class = "fusedlasso_stability"
  )
}
