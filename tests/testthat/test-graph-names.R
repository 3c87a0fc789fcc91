# The path d, a, c, b in each kind of graph.
ids <- c("d", "a", "c", "b")
neighbours <- structure(list(2L, c(1L, 3L), c(2L, 4L), 3L), class = "nb", region.id = ids)
y <- c(a = 0, b = 10, c = 10, d = 0)

as_listw <- function(weights) {
  structure(list(neighbours = neighbours, weights = weights), class = c("listw", "nb"))
}

test_that("every kind of graph is matched by name, or refused", {
  adjacency <- matrix(abs(outer(1:4, 1:4, "-")) == 1, 4, dimnames = list(ids, ids))
  graphs <- list(
    neighbours, as_listw(list(1, c(1, 1), c(1, 1), 1)), adjacency, Matrix::Matrix(adjacency),
    cbind(ids[-4], ids[-1]), data.frame(from = factor(ids[-4]), to = factor(ids[-1])),
    structure(data.frame(from = 1:3, to = 2:4), region.id = ids)
  )
  if (requireNamespace("igraph", quietly = TRUE)) {
    graphs <- c(graphs, list(igraph::graph_from_adjacency_matrix(adjacency + 0, "undirected")))
  }
  x <- structure(diag(4), dimnames = list(NULL, names(y)))
  for (graph in graphs) {
    for (signal in list(y, cbind(y), rbind(y), as.table(y))) {
      expect_equal(as.vector(fitted(fusedlasso.signal(signal, graph, 0, 2))), c(1, 9, 9, 1))
    }
    expect_equal(drop(fitted(fusedlasso(x, y, graph, 0, 2, intercept = FALSE))), c(1, 9, 9, 1))
    expect_refused(fusedlasso.signal(c(y[-1], e = 1), graph), "a node \"a\"")
  }
})

test_that("regions that are only numbered go by position, unless the data use the numbers", {
  numbered <- structure(neighbours, region.id = as.character(1:4))
  expect_equal(fitted(fusedlasso.signal(y, numbered, 0, 2)), c(a = 2, b = 8, c = 8, d = 2))
  by_number <- stats::setNames(y, c(2, 4, 3, 1))
  expect_equal(unname(fitted(fusedlasso.signal(by_number, numbered, 0, 2))), c(1, 9, 9, 1))
})

test_that("the two directions of a weights list are averaged", {
  expect_equal(as_penalty_graph(as_listw(list(1, 1:2 / 4, c(0.5, 0.5), 1)))$weight, c(5, 4, 6) / 8)
  expect_refused(as_penalty_graph(as_listw(list(1, 1, 1, 1))), "one value for each")
  expect_refused(as_penalty_graph(structure(neighbours, region.id = 1:3)), "has length 3")
  expect_refused(as_penalty_graph(structure(list(2L, 5L), class = "nb")), "inside the graph")
})

test_that("a matrix of two columns lists edges, unless it is an adjacency matrix", {
  for (count in 1:3) {
    from <- seq_len(count)
    expect_equal(as_penalty_graph(unname(cbind(from, from + 1))), edge_graph(from, from + 1))
  }
  expect_equal(as_penalty_graph(cbind(to = 2:4, from = 1:3, weight = 3:1))$weight, 3:1)
  expect_equal(as_penalty_graph(rbind(c(0, 3), c(3, 0)))$weight, 3)
  expect_equal(as_penalty_graph(matrix(2, 2, 2))$weight, 2)
})

test_that("a signal's weights, offset and penalty factors are matched by name", {
  value <- c(a = 1, b = 2, c = 3, d = 4)
  image <- matrix(1:6, 2, dimnames = list(c("u", "v"), c("p", "q", "r")))
  for (name in c("weights", "offset", "penalty.factor")) {
    fit <- function(y, value, graph = NULL) {
      named <- stats::setNames(list(value), name)
      fitted(do.call(fusedlasso.signal, c(list(y, graph, 1, 1), named)))
    }
    expect_equal(fit(y, rev(value)), fit(y, unname(value)))
    expect_equal(fit(unname(y), value, neighbours), fit(unname(y), unname(value[ids]), neighbours))
    expect_equal(fit(image^2, image[2:1, 3:1]), fit(image^2, unname(image)))
    expect_refused(fit(y, c(value[-1], e = 1)), "has the name \"e\"")
    expect_refused(fit(y, value[-1]), "lacks the name \"a\"")
    expect_refused(fit(y, value[c(1, 1, 2, 3)]), "twice")
  }
})
