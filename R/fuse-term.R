# A fused term has a node, and a column of the design, for each cell of its one or two axes. The
# first axis varies fastest. Its fields:
#   label      the term as it was written
#   variables  their names in the model frame, and `by` likewise
#   axes, sparse, graph

new_term <- function(request, frame, weights) {
  values <- lapply(frame[request$variables], as_term_variable)
  is_matrix <- any(vapply(values, is.matrix, NA))
  if (is_matrix && length(c(values, request$by)) > 1) fail("A matrix takes no `y` or `by`.")
  axes <- unname(Map(new_axis, values, list(weights), request$graph, request$bins, request$breaks))
  list(
    label = request$label,
    variables = request$variables,
    by = request$by,
    axes = lapply(axes, function(axis) axis[names(axis) != "graph"]),
    sparse = if (is.null(request$sparse)) is_matrix else request$sparse,
    graph = Reduce(graph_product, lapply(axes, `[[`, "graph"))
  )
}

# scale() makes a matrix of one column with no name, which is meant as a vector.
as_term_variable <- function(values) {
  oldClass(values) <- setdiff(oldClass(values), "AsIs")
  if (is.matrix(values) && ncol(values) == 1 && is.null(colnames(values))) values[, 1] else values
}

# Joins two cells that agree on one axis, and are joined on the other.
graph_product <- function(first, second) {
  check_term_edges(
    as.double(length(first$from)) * second$size + as.double(length(second$from)) * first$size
  )
  cell <- function(a, b) as.vector(outer(a, (b - 1L) * first$size, `+`))
  ends <- function(end) {
    c(cell(first[[end]], seq_len(second$size)), cell(seq_len(first$size), second[[end]]))
  }
  weight <- c(rep(first$weight, second$size), rep(second$weight, each = first$size))
  new_graph(first$size * second$size, ends("from"), ends("to"), weight)
}

is_matrix_term <- function(term) {
  term$axes[[1]]$kind == "columns"
}

term_extent <- function(term) {
  lengths(lapply(term$axes, `[[`, "labels"))
}

# The term's columns of the design.
term_block <- function(term, frame) {
  if (is_matrix_term(term)) {
    return(unclass(align_columns(term$axes[[1]], frame[[term$variables]])))
  }
  values <- lapply(frame[term$variables], as_term_variable)
  if (any(vapply(values, NCOL, 1) != 1)) fail("It was a vector in the fit, but is now a matrix.")
  nodes <- Map(locate_on_axis, term$axes, values)
  extent <- term_extent(term)
  cells <- Reduce(function(first, second) first + (second - 1L) * extent[1], nodes)
  size <- prod(extent)
  rows <- order(cells)
  methods::new("dgCMatrix",
    i = rows - 1L, p = c(0L, cumsum(tabulate(cells, size))), x = term_multiplier(term, frame)[rows],
    Dim = as.integer(c(nrow(frame), size))
  )
}

term_multiplier <- function(term, frame) {
  if (is.null(term$by)) {
    return(rep(1, nrow(frame)))
  }
  by <- frame[[term$by]]
  if (!is.numeric(by) && !is.logical(by) || NCOL(by) != 1) {
    fail("`by` must be a numeric or logical vector. To cross two factors, use fuse(a, b).")
  }
  as.double(by)
}

# The label of each node, after the `prefixes` of its axes.
node_labels <- function(term, prefixes = "") {
  labels <- Map(paste0, prefixes, lapply(term$axes, `[[`, "labels"))
  Reduce(function(a, b) as.vector(outer(a, b, paste, sep = ":")), labels)
}

# As lm() would name them.
coefficient_names <- function(term) {
  paste0(node_labels(term, term$variables), if (!is.null(term$by)) ":", term$by)
}

# Evaluates `code`, and begins the message of any error with the term's `label`.
in_term <- function(label, code) {
  tryCatch(code, error = function(error) fail("In `%s`: %s", label, conditionMessage(error)))
}
