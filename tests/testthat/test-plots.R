curves <- function(code) {
  lapply(Filter(function(step) step[[2]] == "l", plot_steps(code, "C_plotXY")), `[[`, 1)
}

test_that("with one lambda1, a path runs along lambda2", {
  # Two values 4 apart each move by lambda2, until they meet.
  fit <- fusedlasso.signal(c(1, 5), lambda2 = c(3, 1, 0.5))
  lines <- curves(plot(fit, "path"))
  expect_equal(lines[[1]]$x, c(3, 1, 0.5))
  expect_equal(lapply(lines, `[[`, "y"), list(c(3, 2, 1.5), c(3, 4, 4.5)))

  grid <- fusedlasso(diag(2), c(1, 5), lambda1 = c(0.2, 0.1), lambda2 = 2:1, intercept = FALSE)
  expect_equal(curves(plot(grid, "path", lambda1 = 0.1))[[1]]$x, 2:1)
  expect_equal(curves(plot(grid, "path"))[[1]]$x, c(0.2, 0.1))
})

test_that("a lambda of zero has a place on the logarithmic axis", {
  fit <- fusedlasso.signal(c(1, 5), lambda2 = c(100, 1, 0.01, 0))
  at <- curves(plot(fit, "path"))[[1]]$x
  expect_equal(at[1:3], c(100, 1, 0.01))
  expect_lt(at[4], 0.01)
  expect_equal(axis_labels(plot(fit, "path"), 1)[["0"]], at[4])
})

test_that("on a general graph, columns are named and sorted into their fused groups", {
  y <- c(north = 5, east = -3, south = 5.1, west = -3.1, centre = 0)
  graph <- edge_graph(c("north", "east", "centre"), c("south", "west", "north"), c(1, 1, 0.01))
  x <- cbind(free = 0, structure(diag(5), dimnames = list(NULL, names(y))))
  x <- rbind(x, c(1, rep(0, 5)))
  fit <- fusedlasso(x, c(y, 9), graph, 0.1, 1, intercept = FALSE, unpenalized = "free")
  sorted <- c(east = 1, west = 2, centre = 3, north = 4, south = 5)
  expect_equal(axis_labels(plot(fit), 1), sorted)
  joins <- plot_steps(plot(fit), "C_segments")[[1]]
  expect_equal(unname(joins[c(1, 3)]), list(c(1, 4), c(2, 5)))
  expect_equal(joins[[2]], unname(coef(fit)[c("east", "north"), 1]))
  expect_equal(axis_labels(plot(fusedlasso.signal(y, graph, lambda2 = 1)), 1), sorted)
})

test_that("with too many nodes to name, each group goes by its first member and its size", {
  y <- setNames(rep(c(9, 1), 100), paste0("n", 1:200))
  fit <- fusedlasso.signal(y, edge_graph(1:198, 3:200), lambda2 = 1)
  expect_equal(axis_labels(plot(fit, "coef"), 1), c(`n2 +99` = 50.5, `n1 +99` = 150.5))
})

test_that("counts and successes are drawn on the scale of their fit", {
  # A large lambda2 leaves the pooled rate.
  fits <- list(
    fusedlasso.signal(c(1, 6), lambda2 = 99, family = "poisson", offset = log(c(10, 20))),
    fusedlasso.signal(c(0.1, 0.3), lambda2 = 99, family = "binomial", weights = c(10, 20))
  )
  for (fit in fits) {
    expect_equal(plot_steps(plot(fit), "C_plotXY")[[2]][[1]]$y, c(0.1, 0.3))
    expect_equal(plot_steps(plot(fit), "C_segments")[[1]][[2]], 7 / 30)
  }
})
