# Widens an automatic grid while the best point is on its edge, or says what keeps it there.

# How far the grid widens at a time, in steps of each lambda: about a factor of ten.
widening_steps <- c(12, 5)

# A smaller share of the error than this is not worth a wider grid.
negligible_gain <- 1e-3

# The cells that were compared, or still could be.
is_reachable <- function(search, cells) {
  search$open[cells] & (!search$tried[cells] | !is.na(search$error[cells]))
}

# Whether a better point may lie past `cell`, at a smaller lambda of this `side`. There is none once
# the error has levelled off on its way to zero.
falls_past_edge <- function(search, cell, side) {
  line <- line_through(search, cell, side)
  zero <- line[length(line)]
  last <- max(line[is_reachable(search, line) & line != zero], line[1])
  falls <- abs(diff(utils::tail(stats::na.omit(search$error[line]), 3)))
  level <- any(falls <= negligible_gain * abs(search$error[cell]), na.rm = TRUE)
  cell >= last && !(level && (search$tried[zero] || zero %in% unpenalized_cell(search)))
}

# The indices of the lambda of this `side` that a widening about `cell` opens. It goes half as far
# if the error is not `falling` on this side.
widened_span <- function(search, cell, side, falling) {
  size <- dim(search$open)[side]
  at <- cell_places(search, cell)[side]
  at_zero <- search$widens[[side]] && at == size
  if (at_zero) at <- max(which(is_reachable(search, line_through(search, cell, side))[-size]), 1)
  reach <- at + widening_steps[side] %/% if (falling) 1 else 2
  c(seq_len(reach), if (at_zero || falling && reach > search$given[side]) size)
}

# Opens more of the lattice if the best point is on an edge, and gives the cells that it opened.
widen <- function(search) {
  best <- best_cell(search)
  falling <- vapply(1:2, function(side) {
    search$widens[[side]] && falls_past_edge(search, best, side)
  }, NA)
  if (!any(falling)) {
    return(integer())
  }
  span <- function(side) widened_span(search, best, side, falling[side])
  was_open <- search$open
  search$open[setdiff(cells_at(search, span(1), span(2)), unpenalized_cell(search))] <- TRUE
  search$stops$min.deviance <- 0
  close_past_stops(search)
  which(search$open & !was_open)
}

# The cell with no penalty at all, if that leaves more coefficients than the rows can determine.
unpenalized_cell <- function(search) {
  spec <- search$spec
  bare <- all(vapply(search$lambdas, min, 0) == 0)
  if (bare && spec$model$columns >= sum(spec$data$weights > 0)) length(search$open)
}

# For each edge that the best point is on, and that the search could not move, what to change.
edge_advice <- function(search) {
  c(character(), unlist(lapply(which(dim(search$open) > 1), advise_on_edge, search = search)))
}

advise_on_edge <- function(side, search) {
  best <- best_cell(search)
  name <- names(search$lambdas)[side]
  line <- line_through(search, best, side)
  reachable <- line[is_reachable(search, line)]
  given <- identical(search$spec$grid$shaped.by[[name]], name)
  if (search$lambdas[[side]][line == best] == 0) {
    return(NULL)
  }
  if (best == max(reachable) && (!search$widens[[side]] || any(is.finite(user_limits(search))))) {
    remedy <- deeper_remedy(search, name, given, line[line > best][1])
    sprintf("the smallest %s compared (%s)", name, remedy)
  } else if (best == min(reachable) && given) {
    sprintf("the largest %s compared (add larger values to `%s`)", name, name)
  }
}

# What would let the search reach the cell `beyond` an edge, which is NA if the lattice ends there.
deeper_remedy <- function(search, name, given, beyond) {
  limits <- names(which(is.finite(user_limits(search))))
  if (is.na(beyond)) {
    if (given) sprintf("add smaller values to `%s`", name) else "lower `lambda.min.ratio`"
  } else if (length(limits) > 0) {
    sprintf("raise %s", paste0("`", limits, "`", collapse = " or "))
  } else if (search$tried[beyond]) {
    sprintf("the next has no finite optimum, so add smaller positive values to `%s`", name)
  } else {
    "the fit is saturated there, so give `lambda1` to go on"
  }
}

user_limits <- function(search) {
  unlist(search$stops[c("max.nonzero", "max.groups")])
}
