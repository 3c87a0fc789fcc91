# Cells away from the best point that the adaptive search compares, as they could be chosen.

# A noisy error may have a second valley, so the best of the scouted points are compared too.
other_valleys <- function(search) {
  compared <- compared_points(search)$path
  best <- compared[choose_rows(compared, search$plan$measure)[1], ]
  if (isTRUE(best$cvsd > 0.2 * best$cvm)) {
    ranked <- intersect(order(scouting_criterion(search)), which(fits_closely(search)))
    utils::head(intersect(search$cells[ranked], coarse_cells(search, which(search$open))), 24)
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
  search$cells[utils::head(rivals[order(rank)], 8)]
}
