# Patterns of cells for the adaptive search. Distances are in steps of the default grid.

is_line <- function(search) {
  min(dim(search$open)) == 1
}

# So many `steps` of the default grid, as steps of this one.
in_steps <- function(search, steps, side) {
  sign(steps) * ceiling(abs(steps) * search$given[[side]] / c(50, 20)[side])
}

# Every fourth `lambda1` and every second `lambda2` that is open, and the last of each.
coarse_cells <- function(search) {
  cells <- which(search$open)
  places <- cell_places(search, cells)
  kept <- function(side, stride) {
    at <- places[, side]
    (at - 1) %% in_steps(search, stride, side) == 0 | at == max(at)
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

# The corner with the least `lambda1` and the most `lambda2` is left out: it is dear, and off the
# valley in which both fall together. The first stencil is led into from larger `lambda1`, which is
# quicker than a cold start, and a later one is finer. Along a single lambda, the way to a point
# leads through all the larger ones.
wide_stencil <- function(search, centre) {
  if (is_line(search)) {
    return(seq_len(around(search, centre, 7, 3)))
  }
  first <- length(search$rounds) == 0
  c(
    if (first) around(search, centre, c(-12, -8), -1) else around(search, centre, c(-2, 2), 0),
    around(search, centre, c(-4, 0), -1), around(search, centre, c(-4, 0, 4), 0:1)
  )
}

narrow_stencil <- function(search, centre) {
  c(around(search, centre, -2:2, 0), around(search, centre, 0, c(-1, 1)))
}

# Whether the search has looked on every side of `centre`.
is_enclosed <- function(search, centre) {
  near <- around(search, centre, -4:4, -1:1)
  near <- near[search$open[near]]
  sides <- sign(sweep(cell_places(search, near), 2, cell_places(search, centre)))
  looked <- sides[search$tried[near], , drop = FALSE]
  all(sides[, 1] %in% c(0, looked[, 1]), sides[, 2] %in% c(0, looked[, 2]))
}
