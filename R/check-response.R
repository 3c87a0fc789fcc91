# Checks the response of each family, and gives the per-row vectors that the solver takes: `y`,
# `weights` and `offset`; `trials` for logistic; `entry`, `status` and `strata` for Cox.

check_response <- function(model, rows, arguments) {
  family <- family_of(model)
  y <- arguments$y
  if (!family$partial && survival::is.Surv(y)) {
    fail("`y` is a Surv object. Use fusedlasso.cox() or `family = \"cox\"` for survival times.")
  }
  if (is.data.frame(y)) y <- if (ncol(y) == 1) y[[1]] else frame_as_matrix(y, "y")
  if (inherits(y, "Matrix")) y <- as.matrix(y)
  data <- family$response(y, rows, c(arguments, quasi = model[["quasi"]]))
  if (is.null(data$weights)) data$weights <- check_weights(arguments$weights, "weights", rows)
  offset <- arguments$offset
  data$offset <- if (is.null(offset)) numeric(rows) else check_numbers(offset, "offset", rows)
  check_informative(model, data)
}

check_column <- function(y, rows, negative = TRUE) {
  if (NCOL(y) > 1) fail("`y` must be a vector, but has %d columns.", NCOL(y))
  check_numbers(y, "y", rows, negative = negative)
}

positive_response <- function(y, rows) {
  y <- check_column(y, rows)
  check_each(y <= 0, y, "y", "be positive for the Gamma family (Tweedie allows zeros)")
  list(y = y)
}

# Refuses data from which the family of `model` can learn nothing.
check_informative <- function(model, data) {
  used <- data$weights > 0
  if (!any(used)) fail("All `weights` are zero. At least one row must have weight.")
  # The rows are picked only if the family looks at them.
  complaint <- family_of(model)$vacuous(
    list(y = data$y[used], status = data$status[used], levels = data$levels)
  )
  if (!is.null(complaint)) fail("%s", complaint)
  data
}

# Only a `quasi` family takes a proportion that is not one of whole trials.
logistic_response <- function(y, rows, weights, quasi) {
  weights <- check_weights(weights, "weights", rows)
  if (NCOL(y) == 2) {
    return(count_response(y, rows, weights))
  }
  levels <- if (is.logical(y)) c(FALSE, TRUE) else c(0, 1)
  if (is.factor(y) || is.character(y)) {
    check_each(is.na(y), as.character(y), "y", "have no missing values")
    levels <- levels(factor(y))
    if (length(levels) > 2) {
      fail("`y` must have two classes, but has %d: %s.", length(levels), listing(quoted(levels)))
    }
    y <- match(y, levels) - 1
  }
  y <- check_column(y, rows)
  shares <- y != 0 & y != 1
  successes <- y * weights
  counts <- y > 0 & y < 1 & (quasi | abs(successes - round(successes)) < 1e-3 & weights != 1)
  rule <- "be 0 or 1, a proportion of the trials in `weights`, or cbind(successes, failures)"
  check_each(shares & !counts, y, "y", rule)
  trials <- if (any(shares)) weights else rep(1, rows)
  list(y = y, trials = trials, levels = levels, weights = weights)
}

count_response <- function(y, rows, weights) {
  successes <- check_numbers(y[, 1], "y[, 1]", rows, negative = FALSE)
  trials <- successes + check_numbers(y[, 2], "y[, 2]", rows, negative = FALSE)
  y <- ifelse(trials > 0, successes / trials, 0)
  list(y = y, trials = trials, levels = c(0, 1), weights = weights * trials)
}

cox_response <- function(y, rows, strata) {
  if (!survival::is.Surv(y)) {
    fail("`y` must be made by survival::Surv(), but is %s.", describe(y))
  }
  type <- attr(y, "type")
  if (!type %in% c("right", "counting")) {
    fail("`y` must be right-censored or (start, stop], but is of type %s.", quoted(type))
  }
  check_length(seq_len(nrow(y)), "y", rows)
  bad <- which(!is.finite(rowSums(unclass(y))))
  if (length(bad) > 0) {
    fail("`y` must have no missing or infinite values, but row %d has one.", bad[1])
  }
  # As in coxph(), times that differ only by rounding are tied.
  times <- tryCatch(unclass(survival::aeqSurv(y)), error = function(error) {
    fail("`y` has an interval whose ends differ only by rounding error. Remove it.")
  })
  column <- function(index) as.double(times[, index])
  list(
    entry = if (type == "counting") column(1) else rep(-Inf, rows),
    y = column(ncol(times) - 1),
    status = column(ncol(times)),
    strata = check_labels(if (is.null(strata)) integer(rows) else strata, "strata", rows)
  )
}

# A factor with a label for each row.
check_labels <- function(value, name, rows, unit = "row of `x`") {
  if (!is.atomic(value)) fail("`%s` must be a vector, but is %s.", name, describe(value))
  check_length(value, name, rows, unit)
  check_each(is.na(value), as.character(value), name, "have no missing values")
  factor(value)
}
