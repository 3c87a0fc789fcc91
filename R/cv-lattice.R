# The lattice of penalties from which a search chooses. A point is a `cell` of a matrix that has a
# row for each `lambda1` and a column for each `lambda2`, both decreasing.

# An automatic grid may widen to this share of its largest value, and then to zero.
deepest_ratio <- 1e-10

# How far the grid widens at a time, in steps of each lambda: about a factor of ten.
widening_steps <- c(12, 5)

# A smaller share of the error than this is not worth a wider grid.
negligible_gain <- 1e-3

# The `lambdas` of the grid and of all that it may widen to, and the cells that are `open` so far.
new_lattice <- function(spec) {
  grid <- complete_grid(spec)[c("lambda1", "lambda2")]
  shaping <- spec$grid$shaped.by
  widens <- lengths(shaping) == 0 & lengths(grid) > 1 & all(unlist(shaping) %in% names(grid))
  lambdas <- grid
  lambdas[widens] <- lapply(grid[widens], deepen)
  open <- matrix(FALSE, length(lambdas$lambda1), length(lambdas$lambda2))
  open[seq_along(grid$lambda1), seq_along(grid$lambda2)] <- TRUE
  list(lambdas = lambdas, widens = widens, given = lengths(grid), open = open)
}

deepen <- function(values) {
  step <- values[2] / values[1]
  powers <- seq(length(values), log(deepest_ratio) / log(step))
  c(values, values[1] * step^powers, 0)
}

# The row and column of each cell.
cell_places <- function(search, cells) {
  arrayInd(cells, dim(search$open))
}

# The cells that have one of `rows` and one of `columns`. Those off the lattice are left out.
cells_at <- function(search, rows, columns) {
  size <- dim(search$open)
  inside <- function(indices, side) unique(indices[indices >= 1 & indices <= size[side]])
  as.vector(outer(inside(rows, 1), (inside(columns, 2) - 1) * size[1], `+`))
}

# The `cell`, `lambda1`, `lambda2` and `route` of each point, in the order in which to solve them.
# A route runs down one column, or if the cells are `chained`, down and up them all in turn.
route_cells <- function(search, cells, chained) {
  cells <- sort(cells)
  column <- cell_places(search, cells)[, 2]
  if (chained) {
    turn <- match(column, unique(column)) %% 2 == 0
    cells <- cells[order(column, ifelse(turn, -cells, cells))]
  }
  list(
    cell = cells, lambda1 = search$lambdas$lambda1[cell_places(search, cells)[, 1]],
    lambda2 = search$lambdas$lambda2[column], route = if (chained) 0 * column else column
  )
}

# Closes the cells that a path down the whole grid would not have reached, and any that it may not.
close_past_stops <- function(search) {
  path <- search$fit$path
  stops <- search$stops
  past <- path$df > stops$max.groups | path$nonzero > stops$max.nonzero |
    path$deviance < stops$min.deviance
  rows <- nrow(search$open)
  for (cell in search$cells[past]) {
    row <- (cell - 1) %% rows + 1
    known_first <- row == 1 || (cell - 1) %in% search$cells
    search$open[setdiff(cell + 0:(rows - row), if (known_first) cell)] <- FALSE
  }
}

# The cells that differ from `cell` only in the lambda of this `side`, 1 or 2.
line_through <- function(search, cell, side) {
  places <- as.list(cell_places(search, cell))
  places[[side]] <- seq_along(search$lambdas[[side]])
  cells_at(search, places[[1]], places[[2]])
}

# The cells that were compared, or still could be.
is_reachable <- function(search, cells) {
  search$open[cells] & (!search$tried[cells] | !is.na(search$error[cells]))
}

# Whether a better point may lie past `cell`, at a smaller lambda of this `side`. Once the error at
# zero is known, it says how much there is to gain between there and the last positive value.
falls_past_edge <- function(search, cell, side) {
  line <- line_through(search, cell, side)
  zero <- line[length(line)]
  last <- max(line[is_reachable(search, line) & line != zero], line[1])
  gap <- abs(search$error[last] - search$error[zero])
  cell >= last && !isTRUE(gap <= negligible_gain * abs(search$error[cell]))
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
  span <- function(side) {
    size <- dim(search$open)[side]
    last <- max(which(is_reachable(search, line_through(search, best, side))[-size]), 1)
    from <- min(cell_places(search, best)[side], if (search$widens[[side]]) last)
    reach <- from + widening_steps[side] %/% if (falling[side]) 1 else 2
    had_zero <- search$widens[[side]] && cell_places(search, best)[side] == size
    c(seq_len(reach), if (had_zero || falling[side] && reach > search$given[side]) size)
  }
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
