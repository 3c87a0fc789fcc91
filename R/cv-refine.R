# With balanced weights, every term that is noise enters within a step or two of the default grid.
# So a search of an automatic `lambda2` alone ends with a round of points between those steps.

# Where they lie, in steps from each choice towards larger penalties.
finer_steps <- list(lambda.min = c(-2, 2) / 4, lambda.1se = 1:3 / 4)

refine_choices <- function(search) {
  grid <- search$lambdas$lambda2
  if (nrow(search$open) > 1 || !search$widens[[2]]) {
    return()
  }
  at <- unlist(Map(`-`, c(best_cell(search), frontier(search)$cell), finer_steps))
  inside <- at > 1 & ceiling(at) %in% which(search$open & grid > 0)
  values <- grid[1] * (grid[2] / grid[1])^(at[inside] - 1)
  compare_cells(search, insert_columns(search, values), chained = TRUE)
}

# Adds `values` of `lambda2` to a lattice of one row, and gives their cells.
insert_columns <- function(search, values) {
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
