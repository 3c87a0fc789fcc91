# An axis is one variable of a fused term, cut into nodes. It has:
#   kind     "levels", "bins" or "columns"
#   labels   of the nodes
#   graph    over them, until the term has taken it
#   ordered  whether that graph is a chain in their order

max_term_edges <- 5e6

new_axis <- function(values, weights, graph, bins, breaks) {
  if (is.matrix(values)) {
    column_nodes(values, graph)
  } else if (is_quantity(values) && is.null(graph)) {
    bin_nodes(values, weights, bins, breaks)
  } else if (!is.null(breaks)) {
    fail("`breaks` is for a number with no `graph`.")
  } else if (is.numeric(values) || inherits(values, c("factor", "character", "logical"))) {
    level_nodes(values, graph)
  } else {
    fail("It needs a factor, text, a number, a date or a matrix, but has %s.", class(values)[1])
  }
}

is_quantity <- function(values) {
  is.numeric(values) || inherits(values, c("Date", "POSIXct"))
}

axis_on_graph <- function(kind, labels, graph) {
  ordered <- length(graph$from) == graph$size - 1 && is_chain(graph)
  list(kind = kind, labels = labels, graph = graph, ordered = ordered)
}

column_nodes <- function(values, graph) {
  if (!is.numeric(values) && !is.logical(values)) fail("The matrix must be numeric.")
  names <- colnames(values)
  graph <- match_graph(graph, ncol(values), names, "column")
  labels <- if (is.null(names)) as.character(seq_len(ncol(values))) else names
  c(axis_on_graph("columns", labels, graph), list(named = !is.null(names)))
}

level_nodes <- function(values, graph) {
  declared <- if (is.factor(values)) levels(values) else level_text(sort(unique(values)))
  if (is.null(graph) && is.ordered(values)) {
    return(axis_on_graph("levels", declared, chain_graph(length(declared))))
  }
  used <- if (is.factor(values)) declared[tabulate(values, length(declared)) > 0] else declared
  if (is.null(graph)) {
    return(list(kind = "levels", labels = used, graph = all_pairs(length(used)), ordered = FALSE))
  }
  graph <- name_nodes_for_levels(as_penalty_graph(graph), declared, is.factor(values))
  absent <- setdiff(used, graph$nodes)
  if (length(absent) > 0) {
    fail(
      "`graph` has no node named %s. Its nodes are %s.",
      listing(quoted(absent)), listing(quoted(graph$nodes))
    )
  }
  labels <- union(intersect(declared, graph$nodes), graph$nodes)
  axis_on_graph("levels", labels, match_graph(graph, length(labels), labels, "level"))
}

name_nodes_for_levels <- function(graph, levels, in_order) {
  # spdep numbers the regions that it has no names for.
  merely_numbered <- isTRUE(graph$numbered) && !any(levels %in% graph$nodes)
  if (!is.null(graph$nodes) && !merely_numbered) {
    return(graph)
  }
  indices <- as.character(seq_len(graph$size))
  if (in_order && !all(levels %in% indices)) {
    with_node_names(match_graph(graph, length(levels), NULL, "level"), levels)
  } else {
    with_node_names(graph, indices)
  }
}

# as.character() would write the code 100000 as "1e+05".
level_text <- function(values) {
  if (is.numeric(values)) sprintf("%.15g", values) else as.character(values)
}

all_pairs <- function(size) {
  check_term_edges(choose(size, 2))
  before <- seq_len(size) - 1L
  new_graph(size, sequence(before), rep(seq_len(size), before), rep(1, sum(before)))
}

check_term_edges <- function(edges) {
  if (edges > max_term_edges) {
    fail(
      "It would have %s, but the limit is %s. Give it fewer levels, an order or a `graph`.",
      counted(edges, "edge"), counted(max_term_edges, "edge")
    )
  }
}

# The node of each value, none of which is missing.
locate_on_axis <- function(axis, values) {
  if (axis$kind == "bins") {
    return(locate_in_bins(axis, values))
  }
  distinct <- unique(values)
  nodes <- match(level_text(distinct), axis$labels)
  # factor() names the level of a number as as.character() does.
  nodes[is.na(nodes)] <- match(as.character(distinct[is.na(nodes)]), axis$labels)
  if (anyNA(nodes)) fail_unseen_levels(level_text(distinct)[is.na(nodes)])
  nodes[match(values, distinct)]
}

fail_unseen_levels <- function(levels) {
  noun <- if (length(levels) == 1) "level" else "levels"
  fail("The fit has not seen the %s %s.", noun, listing(quoted(levels)))
}

# A new matrix, with the columns of the axis in its order.
align_columns <- function(axis, values) {
  if (!is.numeric(values) && !is.logical(values)) fail("The matrix must be numeric.")
  given <- colnames(values)
  if (axis$named && !is.null(given) && !identical(given, axis$labels)) {
    absent <- setdiff(axis$labels, given)
    if (length(absent) > 0) fail("The matrix has no column %s.", listing(quoted(absent)))
    if (anyDuplicated(axis$labels)) fail("The columns' names repeat, so their order must be kept.")
    values <- values[, axis$labels, drop = FALSE]
  }
  if (NCOL(values) != length(axis$labels)) {
    fail("It has %s, but the fit has %d.", counted(NCOL(values), "column"), length(axis$labels))
  }
  as.matrix(values)
}
