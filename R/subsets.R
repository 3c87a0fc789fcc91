# Fits to some of the rows, for folds and resamples.

# The data of some rows.
subset_data <- function(data, rows) {
  per_row <- setdiff(names(data), c("x", "levels"))
  data[per_row] <- lapply(data[per_row], `[`, rows)
  if (!is.null(data$x)) data$x <- data$x[rows, , drop = FALSE]
  data
}

# The same, refused under the name `place` if the family can learn nothing from them.
informative_subset <- function(spec, rows, place) {
  naming_errors(place, check_informative(spec$model$family, subset_data(spec$data, rows)))
}

# A fit to each of `subsets`, with the lambdas scaled by its rows' share of the weight. `places`
# name them in errors.
fit_subsets <- function(spec, grid, subsets, places, control) {
  control$keep.data <- FALSE
  parts <- unname(Map(function(rows, place) {
    data <- informative_subset(spec, rows, place)
    share <- sum(data$weights) / sum(spec$data$weights)
    grid[c("lambda1", "lambda2")] <- list(share * grid$lambda1, share * grid$lambda2)
    list(model = spec$model, data = data, grid = grid, control = control)
  }, subsets, places))
  jobs <- lapply(parts, function(part) {
    points <- grid_points(part$grid, spec$model$method)
    if (!is.null(grid$lengths)) {
      points <- lapply(points, `[`, sequence(grid$lengths, (seq_along(grid$lengths) - 1) * length(grid$lambda1) + 1))
    }
    fitting_job(part, points, grid_stops(part, part$grid))
  })
  solved <- naming_errors(paste(places, collapse = " or "), solve_jobs(jobs, control))
  Map(function(part, solved) {
    fit <- new_fit(part, solved)
    fit$lengths <- tabulate(match(fit$path$lambda2, part$grid$lambda2), length(grid$lambda2))
    fit
  }, parts, solved)
}

# Evaluates `code`, and begins the message of any error of ours with `place`.
naming_errors <- function(place, code) {
  tryCatch(code, fusedpath_error = function(error) {
    fail("%s cannot be fitted. %s", place, conditionMessage(error))
  })
}
