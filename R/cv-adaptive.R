# The adaptive search. A fit to all rows costs a tenth of what the folds do, so such fits say where
# to look. Only the folds' errors decide.

search_adaptively <- function(search) {
  resumed <- length(search$rounds) > 0
  centre <- if (resumed) best_cell(search) else scout(search)
  cells <- if (resumed) narrow_stencil(search, centre) else wide_stencil(search, centre)
  while (length(cells) > 0) {
    before <- min(search$error, Inf, na.rm = TRUE)
    # Rivals of `lambda.1se` are found among the points fitted to all rows.
    fit_cells(search, c(cells, around(search, centre, -8:4, -2:0)), chained = TRUE)
    compare_cells(search, distinct_cells(search, c(cells, simpler_cells(search))), chained = TRUE)
    centre <- best_cell(search)
    cells <- if (resumed || !needs_whole_grid(search)) next_cells(search, centre, before)
  }
}

# A local search fails near saturation, where the error has many valleys. So it does where the
# user's limits cut off the best of the points, or those beside it, and leave a ragged edge.
needs_whole_grid <- function(search) {
  path <- search$fit$path
  best <- best_cell(search)
  steps <- abs(sweep(cell_places(search, search$cells), 2, cell_places(search, best)))
  beside <- steps[, 1] <= in_steps(search, 4, 1) & steps[, 2] <= in_steps(search, 1, 2)
  wanted <- c(which.min(scouting_criterion(search)), which(beside))
  path$deviance[search$cells == best] < search$saturation || any(exceeds_limits(search)[wanted])
}

# The cell with the best criterion on a coarse grid. The paths go only as far past it as shows that
# it is the best, since the points with many groups take most of the time.
scout <- function(search) {
  cells <- coarse_cells(search)
  stops <- search$stops
  enough <- 20
  repeat {
    stops$max.groups <- min(enough, search$stops$max.groups)
    fit_cells(search, cells, chained = FALSE, stops)
    df <- search$fit$path$df
    usable <- search$open[search$cells] & search$fit$path$converged
    best <- order(!usable, scouting_criterion(search))[1]
    if (min(1.6 * df[best], max(df)) <= enough) {
      return(search$cells[best])
    }
    enough <- 2 * df[best]
    far <- cell_places(search, search$cells[df > enough])[, 2]
    cells <- cells[!cell_places(search, cells)[, 2] %in% far]
  }
}

# Generalised cross-validation, or AIC where the deviance has a known scale and can reach zero with
# few groups. A group counts for more than 1, as both would otherwise overfit wide data.
scouting_criterion <- function(search) {
  fit <- search$fit
  size <- 1.4 * (fit$path$df + 1)
  if (!search$spec$model$family %in% c("logistic", "cox")) {
    return(fit$path$deviance / pmax(1 - size / fit$nobs, 0)^2)
  }
  data <- search$spec$data
  fit$path$deviance + 2 * size * sum(data$weights) / max(sum(data$trials), fit$nobs)
}

# What to compare next, now that the best error is that of `centre` and was `before`. No stencil
# reaches the `lambda1 = 0` that a widening adds, so that is asked for apart.
next_cells <- function(search, centre, before) {
  opened <- widen(search)
  error <- search$error[centre]
  gained <- function(share) isTRUE(before - error > share * abs(error))
  moving <- length(opened) > 0 ||
    if (is_line(search)) gained(0) else gained(0.005) && !is_enclosed(search, centre)
  cells <- c(
    intersect(opened[is_added_zero(search, opened)], around(search, centre, Inf, -1:1)),
    if (moving) wide_stencil(search, centre) else if (gained(0.02)) narrow_stencil(search, centre),
    if (is.infinite(before)) c(simpler_cells(search), other_valleys(search))
  )
  cells[is_untried(search, cells)]
}

# The fit levels off as `lambda1` falls, and points there are dear. So a cell is passed over if one
# that is taken at its `lambda2` has no more groups, and the same deviance to within half a row's.
distinct_cells <- function(search, cells) {
  if (is_line(search) || has_few_rows(search) || length(search$rounds) == 0) {
    return(cells)
  }
  path <- search$fit$path
  column <- cell_places(search, search$cells)[, 2]
  taken <- search$tried[search$cells]
  for (point in match(intersect(cells[is_untried(search, cells)], search$cells), search$cells)) {
    alike <- abs(path$deviance - path$deviance[point]) < path$deviance[point] / search$fit$nobs / 2
    taken[point] <- !any(taken & alike & column == column[point] & path$df <= path$df[point])
  }
  intersect(cells, search$cells[taken])
}
