# With balanced weights, every term that is noise enters within a step or two of the default grid.
# So a search of an automatic `lambda2` alone ends with a round of finer points for `lambda.1se`.

# Their distances from it towards the next larger penalty, as shares of a step.
finer_steps <- 1:3 / 4

# Only those with fewer groups could take its place, so only they go to the folds.
refine_one_se <- function(search) {
  if (nrow(search$open) > 1 || !search$widens[[2]]) {
    return()
  }
  grid <- search$lambdas$lambda2
  at <- frontier(search)$cell
  if (at > 1 && grid[at] > 0) {
    cells <- insert_cells(search, grid[at] * (grid[at - 1] / grid[at])^finer_steps)
    fit_cells(search, cells, chained = TRUE)
    cells <- intersect(cells, search$cells)
    groups <- count_groups(search, c(match(grid[at], search$lambdas$lambda2), cells))
    compare_cells(search, cells[groups[-1] < groups[1]], chained = TRUE)
  }
}

# Adds `values` of `lambda2` to a lattice of one row, and gives their cells.
insert_cells <- function(search, values) {
  old <- search$lambdas$lambda2
  search$lambdas$lambda2 <- sort(union(old, values), decreasing = TRUE)
  moved <- match(old, search$lambdas$lambda2)
  spread <- function(field, new) replace(rep(new, length(search$lambdas$lambda2)), moved, field)
  search$open <- t(spread(search$open, TRUE))
  search$tried <- t(spread(search$tried, FALSE))
  search$error <- t(spread(search$error, NA_real_))
  search$ends <- spread(search$ends, "complete")
  search$given[2] <- moved[search$given[2]]
  search$cells <- moved[search$cells]
  search$rounds <- lapply(search$rounds, function(round) {
    replace(round, "cells", list(moved[round$cells]))
  })
  match(values, search$lambdas$lambda2)
}
