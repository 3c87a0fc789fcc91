# Cells away from the best point that the adaptive search compares, as they could be chosen.

# With few rows the error is rugged, and points are cheap, so the search looks at more of them.
has_few_rows <- function(search) {
  search$fit$nobs < 90
}

# The best of the scouted points, in case the error has a second valley.
other_valleys <- function(search) {
  if (has_few_rows(search)) {
    ranked <- search$cells[order(scouting_criterion(search))]
    utils::head(intersect(ranked, coarse_cells(search)), 24)
  }
}

# Whether each point fits all rows nearly as well as some point that is within one standard error.
# A sum of n squares has a relative standard error of sqrt(2 / n).
fits_closely <- function(search) {
  compared <- compared_points(search)
  best <- choose_rows(compared$path, search$plan$measure)[1]
  error <- search$error[compared$cells]
  near <- c(best, which(error <= error[best] + compared$path$cvsd[best]))
  search$fit$path$deviance <= (1 + sqrt(2 / search$fit$nobs)) * max(compared$path$deviance[near])
}

# Cells that could take the place of `lambda.1se`. For each number of groups up to its own, they are
# those that fit all rows best.
simpler_cells <- function(search) {
  if (length(search$rounds) == 0) {
    return(integer())
  }
  path <- search$fit$path
  simplest <- path$df[search$cells == chosen_cells(search)[2]]
  rivals <- which(is_untried(search, search$cells) & path$df <= simplest & fits_closely(search))
  rivals <- rivals[order(path$df[rivals], path$deviance[rivals])]
  rank <- sequence(rle(path$df[rivals])$lengths)
  search$cells[utils::head(rivals[order(rank)], 5)]
}
