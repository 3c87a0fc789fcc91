# The measures of held-out error.

measure_labels <- c(
  deviance = "Deviance", mse = "Mean squared error", mae = "Mean absolute error",
  class = "Class error", auc = "AUC", concordance = "Concordance"
)

# What makes less of a measure better.
measure_sign <- function(measure) {
  if (measure %in% c("auc", "concordance")) -1 else 1
}

check_measure <- function(value, model) {
  if (identical(value, "C")) value <- "concordance"
  check_choice(value, "type.measure", family_of(model)$measures)
}

# The error of each point of a fit on the `test` rows, which a `fold` of the plan holds out.
# They are slow to pick, and are not asked for where the solver has them already.
score_points <- function(fit, test, plan, fold) {
  weight <- plan$weights[[fold]]
  many <- length(plan$folds[[fold]]) > max(fit$model$columns, 200)
  if (weight == 0) {
    rep(NaN, nrow(fit$path))
  } else if (plan$measure == "deviance" && (many || family_of(fit$model)$partial)) {
    held_out_deviance(fit, test, plan, fold) / weight
  } else {
    of_predictions(fit, test$x, function(eta) score_predictions(fit, test, eta, plan$measure))
  }
}

# `eta` has a column for each point, and lacks the offset.
score_predictions <- function(fit, test, eta, measure) {
  threads <- fit$control$threads
  switch(measure,
    deviance = evaluate("deviance", fit$model, test, eta, threads) / sum(test$weights),
    auc = area_under_curve(test, eta + test$offset, threads),
    concordance = evaluate("concordance", fit$model, test, eta + test$offset, threads),
    mean_error(family_of(fit$model), measure, test, eta + test$offset)
  )
}

# A partial likelihood needs the risk sets of all rows, so it is the whole's loss less the fold's.
# So is a sum of squares, where both have it from their cross-products.
held_out_deviance <- function(fit, test, plan, fold) {
  points <- c(fit$groups, list(scale = fit$scale, threads = fit$control$threads))
  on_rows_of <- function(problem) run_solver(function(poll) rust_deviance(problem, points, poll))
  partial <- family_of(fit$model)$partial
  if (!partial && !rust_has_cross_products(fit$prepared)) {
    held <- held_out_problem(fit, test, plan, fold)
    return(on_rows_of(held)$deviance)
  }
  whole <- on_rows_of(list(prepared = plan$prepared$whole))
  training <- on_rows_of(problem_of(fit))
  added <- whole$deviance - training$deviance + 2 * (whole$saturated - training$saturated)
  # Only rounding makes a sum of squares negative, but small weights make a partial loss so.
  if (partial) added else pmax(added, 0)
}

# `measure(eta)` for the points of a fit on `x`, a few million predictions at a time.
of_predictions <- function(fit, x, measure) {
  points <- seq_len(nrow(fit$path))
  size <- ceiling(4e6 / nrow(x))
  if (length(points) <= size) {
    return(measure(linear_predictor(fit, x)))
  }
  unlist(use.names = FALSE, lapply(split(points, points %/% size), function(batch) {
    measure(linear_predictor(take_points(fit, batch), x))
  }))
}

mean_error <- function(family, measure, test, eta) {
  used <- test$weights > 0
  y <- test$y[used]
  eta <- eta[used, , drop = FALSE]
  errors <- switch(measure,
    mse = (y - family$mean(eta))^2,
    mae = abs(y - family$mean(eta)),
    class = abs(y - (eta > 0))
  )
  colSums(test$weights[used] * errors) / sum(test$weights)
}

# The concordance of data in which each row's successes die, and its failures outlive them.
area_under_curve <- function(test, eta, threads) {
  zeros <- numeric(2 * length(test$y))
  pairs <- list(
    entry = zeros, y = zeros + 1, status = rep(c(1, 0), each = length(test$y)), strata = zeros,
    weights = test$weights * c(test$y, 1 - test$y), offset = zeros
  )
  evaluate("concordance", list(family = "cox", ties = "breslow"), pairs, rbind(eta, eta), threads)
}
