# The adaptive search. A fit to all rows costs a tenth of what the folds do, so such fits say where
# to look. Only the folds' errors decide. Distances are in steps of the default grid.

search_adaptively <- function(search) {
  resumed <- length(search$rounds) > 0
  centre <- if (resumed) best_cell(search) else scout(search)
  cells <- if (resumed) narrow_stencil(search, centre) else wide_stencil(search, centre)
  while (length(cells) > 0) {
    before <- min(search$error, Inf, na.rm = TRUE)
    # Rivals of `lambda.1se` are found among the points fitted to all rows.
    fit_cells(search, c(cells, around(search, centre, -8:4, -2:0)), chained = TRUE)
    compare_cells(search, c(cells, simpler_cells(search)), chained = TRUE)
    centre <- best_cell(search)
    cells <- if (resumed || !is_saturated(search)) next_cells(search, centre, before)
  }
}

is_saturated <- function(search) {
  search$fit$path$deviance[search$cells == best_cell(search)] < search$saturation
}

# The cell with the best criterion on a coarse grid. The paths go only as far past it as shows that
# it is the best, since the points with many groups take most of the time.
scout <- function(search) {
  cells <- coarse_cells(search, which(search$open))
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

is_line <- function(search) {
  min(dim(search$open)) == 1
}

# So many `steps` of the default grid, as steps of this one.
in_steps <- function(search, steps, side) {
  sign(steps) * ceiling(abs(steps) * search$given[[side]] / c(50, 20)[side])
}

# Every fourth `lambda1` and every second `lambda2` among `cells`, and the last of each.
coarse_cells <- function(search, cells) {
  places <- cell_places(search, cells)
  kept <- function(side, stride) {
    at <- places[, side]
    (at - 1) %% in_steps(search, stride, side) == 0 | at == max(at, 0)
  }
  if (is_line(search)) cells else cells[kept(1, 4) & kept(2, 2)]
}

# The cells that are so many `rows` and `columns` from `centre`, or as far as is open.
around <- function(search, centre, rows, columns) {
  indices <- function(side, steps) {
    last <- max(which(search$open[line_through(search, centre, side)]), 1)
    pmax(pmin(cell_places(search, centre)[side] + in_steps(search, steps, side), last), 1)
  }
  cells_at(search, indices(1, rows), indices(2, columns))
}

# The first stencil is led into from larger `lambda1`, which is quicker than a cold start. A later
# one reaches further in `lambda2`. Along a single lambda, the way to a point leads through all the
# larger ones.
wide_stencil <- function(search, centre) {
  if (is_line(search)) {
    return(seq_len(around(search, centre, 7, 3)))
  }
  further <- if (length(search$rounds) == 0) {
    around(search, centre, c(-12, -8), -1)
  } else {
    around(search, centre, 0, c(-2, 2))
  }
  c(around(search, centre, c(-4, 0, 4), -1:1), further)
}

narrow_stencil <- function(search, centre) {
  c(around(search, centre, -2:2, 0), around(search, centre, c(-2, 0, 2), c(-1, 1)))
}

# Whether the search has looked on every side of `centre`.
is_enclosed <- function(search, centre) {
  near <- around(search, centre, -4:4, -1:1)
  near <- near[search$open[near]]
  sides <- sign(sweep(cell_places(search, near), 2, cell_places(search, centre)))
  looked <- sides[search$tried[near], , drop = FALSE]
  all(sides[, 1] %in% c(0, looked[, 1]), sides[, 2] %in% c(0, looked[, 2]))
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
    if (moving) wide_stencil(search, centre),
    if (moving || gained(0.02)) narrow_stencil(search, centre),
    if (is.infinite(before)) c(simpler_cells(search), other_valleys(search))
  )
  cells[is_untried(search, cells)]
}
