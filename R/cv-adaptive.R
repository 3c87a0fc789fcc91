# The adaptive search: a pattern search on the lattice. Each round compares the neighbours of the
# best point and some rivals of `lambda.1se`, until a round gains less than one row's share of the
# error. A fit to all rows costs a tenth of what the folds do, so such fits say where to begin and
# which points are rivals. Only the folds' errors decide.

# A stride in `lambda1` and in `lambda2`, in steps of the default grid: each about a factor of 1.7.
stride <- c(3, 1)

# A point and its six neighbours: a hexagon, or along a single lambda two on either side.
neighbourhood <- 7

# A round compares this many rivals, so that they cost no more than the neighbours.
rivals_a_round <- 5

# The scout's strides, which leave no point further from a scouted one than a round can move.
scouting_stride <- c(4, 2)

# The scout first stops each path past this many groups, as points with more take most of the time.
first_scouted_groups <- 20

# It trusts its best point once the paths have gone on to this many times that point's groups.
scouting_margin <- 1.6

# What a group costs in the scout's criterion. At 1, that overfits (Kim and Gu 2004).
group_cost <- 1.4

# A point whose AIC is this far above the least has next to no support (Burnham and Anderson 2002).
implausible <- 10

search_adaptively <- function(search) {
  if (length(search$rounds) == 0) {
    start <- scout(search)
    cells <- c(way_to(search, start), neighbours(search, start), valley_floor(search))
    compare_cells(search, cells, chained = TRUE)
  }
  opened <- integer()
  while (!needs_whole_grid(search)) {
    best <- best_cell(search)
    before <- search$error[best]
    edge <- frontier(search)
    fit_cells(search, neighbours(search, edge$cell), chained = TRUE)
    compare_cells(search, chained = TRUE, c(
      neighbours(search, best), adjoining(search, best), rivals(search, edge),
      opened[is_added_zero(search, opened)] # No stride reaches so far.
    ))
    gained <- before - search$error[best_cell(search)] > abs(before) / search$fit$nobs
    opened <- widen(search)
    if (length(opened) == 0 && !gained) break
  }
}

# So many `steps` of the default grid in each lambda, as steps of this one.
in_steps <- function(search, steps) {
  ceiling(steps * search$given / c(50, 20))
}

# Moves in strides of each lambda, the shortest first. The error has a valley in which both lambdas
# fall together, so a stride in both counts as one.
moves <- local({
  all <- as.matrix(expand.grid(-2:2, -2:2))
  all[order(rowSums(all^2) - all[, 1] * all[, 2]), ]
})

# The open cells nearest to `centre`. A move past the open cells ends at the last of them.
neighbours <- function(search, centre) {
  at <- cell_places(search, centre)
  along <- function(side) {
    open <- union(which(search$open[line_through(search, centre, side)]), at[side])
    place <- match(at[side], open) + moves[, side] * in_steps(search, stride)[side]
    open[pmax(pmin(place, length(open)), 1)]
  }
  cells <- unique(cells_of(search, along(1), along(2)))
  utils::head(cells[search$open[cells]], neighbourhood)
}

# The cells on either side of `centre` in `lambda1`, which a stride passes over.
adjoining <- function(search, centre) {
  at <- cell_places(search, centre)
  cells_at(search, at[1] + c(-1, 1), at[2])
}

# The straight way from the largest penalties to `end`, two strides at a time. Its points have few
# groups, so they are cheap, and each is a good start for the next.
way_to <- function(search, end) {
  distance <- c(cell_places(search, end)) - 1
  shares <- seq(0, 1, length.out = 1 + ceiling(max(distance / in_steps(search, 2 * stride))))
  cells_of(search, 1 + round(shares * distance[1]), 1 + round(shares * distance[2]))
}

# The best scouted cell of each `lambda2`, if it is plausible. With few rows many are, and the error
# may well have a second valley among them.
valley_floor <- function(search) {
  criterion <- scouting_criterion(search)
  ranked <- order(criterion)
  cells <- search$cells[ranked[which(criterion[ranked] <= criterion[ranked[1]] + implausible)]]
  cells[!duplicated(cell_places(search, cells)[, 2])]
}

# Of the points within one standard error: the fewest groups, the greatest deviance, and the most
# shrunken `cell` with so few groups. Any simpler point lies beyond that cell.
frontier <- function(search) {
  compared <- compared_points(search)
  path <- compared$path
  best <- choose_rows(path, search$plan$measure)[1]
  near <- within_one_se(path, search$plan$measure, best)
  last <- near[order(path$df[near], -path$deviance[near])[1]]
  list(cell = compared$cells[last], df = path$df[last], deviance = max(path$deviance[near]))
}

# Cells that could take the place of `lambda.1se`: for each number of groups up to its own, those
# that fit all rows best. They must fit nearly as well as some point that is within one standard
# error, where a sum of n squares has a relative standard error of sqrt(2 / n).
rivals <- function(search, edge) {
  path <- search$fit$path
  close <- path$deviance <= (1 + sqrt(2 / search$fit$nobs)) * edge$deviance
  found <- which(is_untried(search, search$cells) & close & path$df <= edge$df)
  found <- found[order(path$df[found], path$deviance[found])]
  search$cells[utils::head(found[order(sequence(rle(path$df[found])$lengths))], rivals_a_round)]
}

# The cell with the best criterion on a coarse grid.
scout <- function(search) {
  cells <- coarse_cells(search)
  stops <- search$stops
  enough <- first_scouted_groups
  repeat {
    stops$max.groups <- min(enough, search$stops$max.groups)
    fit_cells(search, cells, chained = FALSE, stops)
    df <- search$fit$path$df
    usable <- search$open[search$cells] & search$fit$path$converged
    best <- order(!usable, scouting_criterion(search))[1]
    if (min(scouting_margin * df[best], max(df)) <= enough) {
      return(search$cells[best])
    }
    enough <- 2 * df[best]
    far <- cell_places(search, search$cells[df > enough])[, 2]
    cells <- cells[!cell_places(search, cells)[, 2] %in% far]
  }
}

# The open cells at the scout's strides, and the last of each lambda.
coarse_cells <- function(search) {
  cells <- which(search$open)
  places <- cell_places(search, cells)
  kept <- function(side) {
    at <- places[, side]
    (at - 1) %% in_steps(search, scouting_stride)[side] == 0 | at == max(at)
  }
  cells[kept(1) & kept(2)]
}

# Generalised cross-validation on the scale of AIC, or AIC itself where the deviance has a known
# scale and can reach zero with few groups.
scouting_criterion <- function(search) {
  fit <- search$fit
  family <- family_of(fit$model)
  size <- group_cost * (fit$path$df + 1)
  if (!family$binary && !family$partial) {
    return(fit$nobs * log(fit$path$deviance / pmax(1 - size / fit$nobs, 0)^2))
  }
  data <- search$spec$data
  fit$path$deviance * max(sum(data$trials), fit$nobs) / sum(data$weights) + 2 * size
}

# A local search needs a smooth error with one valley. Near saturation there are many, and the
# user's limits leave a ragged edge if they cut off the scout's choice or a neighbour of the best.
needs_whole_grid <- function(search) {
  best <- best_cell(search)
  steps <- abs(sweep(cell_places(search, search$cells), 2, cell_places(search, best)))
  beside <- which(colSums(t(steps) > in_steps(search, stride)) == 0)
  cut_off <- exceeds_limits(search)[c(which.min(scouting_criterion(search)), beside)]
  search$fit$path$deviance[search$cells == best] < search$saturation || any(cut_off)
}
