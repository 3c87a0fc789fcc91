# An axis is one variable of a fused term, cut into nodes. It has:
#   kind     "levels", "bins" or "columns"
#   labels   of the nodes
#   graph    over them, until the term has taken it
#   ordered  whether that graph is a chain in their order, apart from any missing level
#   mapped   TRUE if the graph is the user's
#   missing  TRUE if the last node is that of missing values

max_term_edges <- 5e6

new_axis <- function(values, weights, graph, bins, breaks, degree) {
  absent <- is.na(values)
  if (is.matrix(values) && degree == 0) {
    if (any(absent)) fail("A matrix cannot keep its missing values as a level.")
    c(column_nodes(values, graph), mapped = if (!is.null(graph)) TRUE)
  } else if (degree == 1) {
    if (!is_quantity(values) || is.matrix(values)) fail("`degree = 1` needs a number or a date.")
    line_nodes(values[!absent], weights[!absent], bins, breaks)
  } else {
    axis <- value_nodes(values[!absent], weights[!absent], graph, bins, breaks)
    if (any(absent)) with_missing_level(axis) else axis
  }
}

value_nodes <- function(values, weights, graph, bins, breaks) {
  if (is_quantity(values) && is.null(graph)) {
    return(bin_nodes(values, weights, bins, breaks))
  }
  if (!is.null(breaks)) fail("`breaks` is for a number with no `graph`.")
  if (time_class(values) != "") fail("A %s takes no `graph`.", class(values)[1])
  c(level_nodes(values, graph), mapped = if (!is.null(graph)) TRUE)
}

is_quantity <- function(values) {
  is.numeric(values) || inherits(values, time_classes)
}

# The new node is joined to every other. Beside a chain or a map, its edges together count as one.
with_missing_level <- function(axis) {
  graph <- axis$graph
  size <- graph$size
  axis$graph <- if (!is.null(graph$cliques)) {
    all_pairs(size + 1)
  } else {
    new_graph(size + 1,
      c(graph$from, seq_len(size)), c(graph$to, rep(size + 1L, size)),
      c(graph$weight, rep(1 / size, size))
    )
  }
  axis$labels <- c(axis$labels, make.unique(c(axis$labels, "(missing)"))[size + 1])
  c(axis, missing = TRUE)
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
  graph <- without_idle_numbers(graph, levels)
  if (!is.null(graph$nodes)) {
    return(graph)
  }
  indices <- as.character(seq_len(graph$size))
  if (!in_order || all(levels %in% indices)) {
    return(with_node_names(graph, indices))
  }
  graph <- match_graph(graph, length(levels), NULL, "level")
  # A chain or a grid is made to follow the levels. A map has an order of its own.
  tell <- if (is_chain(graph) || !is.null(graph$dim)) inform else caution
  tell(
    "`graph` has no names, so its nodes are taken to be %s, in that order. %s",
    listing(quoted(levels), 3), "To match them by name, name its nodes or regions."
  )
  with_node_names(graph, levels)
}

# as.character() would write the code 100000 as "1e+05".
level_text <- function(values) {
  if (is.numeric(values)) sprintf("%.15g", values) else as.character(values)
}

all_pairs <- function(size) {
  clique <- list(nodes = seq_len(size), weight = rep(1, size))
  new_graph(size, integer(), integer(), numeric(), cliques = list(clique))
}

# A term's graph with every edge listed.
term_edges <- function(graph) {
  check_term_edges(count_edges(graph))
  listed_edges(graph)
}

check_term_edges <- function(edges) {
  if (edges > max_term_edges) {
    fail(
      "It would have %s, but the limit is %s. Give it fewer levels, an order or a `graph`.",
      counted(edges, "edge"), counted(max_term_edges, "edge")
    )
  }
}

# The node of each value, or NA for one that the fit has not seen.
locate_on_axis <- function(axis, values) {
  nodes <- if (axis$kind == "bins") locate_in_bins(axis, values) else locate_level(axis, values)
  replace(nodes, is.na(values), if (isTRUE(axis$missing)) length(axis$labels) else NA)
}

locate_level <- function(axis, values) {
  if (is.factor(values)) {
    return(match(levels(values), axis$labels)[values])
  }
  distinct <- unique(values)
  nodes <- match(level_text(distinct), axis$labels)
  # factor() names the level of a number as as.character() does.
  nodes[is.na(nodes)] <- match(as.character(distinct[is.na(nodes)]), axis$labels)
  nodes[match(values, distinct)]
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
