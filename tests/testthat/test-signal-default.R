shapes <- signal_shapes()
noises <- signal_noises()

for (shape in names(shapes)) {
  test_that(paste("the default's error is within twice the least:", shape), {
    withr::local_seed(1)
    graph <- shapes[[shape]]$graph
    for (noise in names(noises)) {
      data <- noises[[noise]](shapes[[shape]]$truth)
      error <- function(...) {
        fit <- fusedlasso.signal(data$y, graph, ...)
        min(colMeans((predict(fit, type = "response") - data$mean)^2))
      }
      least <- error(lambda2 = sd(data$y - data$mean) * 2^seq(-3, 6, 1 / 3))
      for (family in c("gaussian", data$family)) {
        expect_lt(error(family = family), 2 * least, label = paste(noise, family))
      }
    }
  })

  test_that(paste("the default ignores shifts, units and the order of nodes:", shape), {
    withr::local_seed(2)
    graph <- shapes[[shape]]$graph
    for (noise in noises[c("continuous", "rounded", "binary", "counts")]) {
      data <- noise(shapes[[shape]]$truth)
      y <- data$y
      fit <- function(y, on = graph, ...) fitted(fusedlasso.signal(y, on, ...))
      base <- fit(y)
      expect_equal(fit(y + 1000.1) - 1000.1, base)
      expect_equal(fit(-0.37e-6 * y) / -0.37e-6, base)
      expect_equal(fit(y, weights = rep(0.3, length(y))), base)
      expect_equal(fit(y, edge_graph(graph$from, graph$to, 7)), base)
      place <- sample(length(y))
      shuffled <- edge_graph(place[graph$from], place[graph$to])
      for (family in c("gaussian", data$family)) {
        moved <- fit(y[order(place)], shuffled, family = family)
        expect_equal(moved[place], fit(y, family = family))
      }
    }
  })
}

test_that("the default suits unequal exposures and trials, in any unit", {
  withr::local_seed(1)
  map <- shapes$map
  size <- ceiling(rlnorm(500, 5))
  rate <- 0.01 + 0.03 * map$truth
  cases <- rbinom(500, size, rate)
  calls <- list(
    function(...) fusedlasso.signal(cases, map$graph, ..., family = "poisson", offset = log(size)),
    function(...) {
      fusedlasso.signal(cases / size, map$graph, ..., family = "binomial", weights = size)
    }
  )
  for (call in calls) {
    error <- function(fit) {
      min(colSums(size * (family_of(fit$model)$mean(as.matrix(coef(fit))) - rate)^2))
    }
    expect_lt(error(call()), 2 * error(call(lambda2 = 2^seq(-3, 5, 0.5))))
  }
  per_million <- fusedlasso.signal(cases, map$graph, family = "poisson", offset = log(size / 1e6))
  expect_equal(fitted(per_million), fitted(calls[[1]]()))
})

test_that("slopes, steps and a wild value are not taken for noise", {
  withr::local_seed(1)
  y <- volcano + rnorm(length(volcano))
  fit <- fusedlasso.signal(y)
  expect_equal(fit$noise, 1, tolerance = 0.2)
  errors <- colMeans((predict(fit, lambda2 = 2^seq(-4, 1, 0.5)) - as.vector(volcano))^2)
  expect_lt(mean((fitted(fit) - volcano)^2), 1.2 * min(errors))
  clean <- rep(c(0, 3, 1), each = 50)
  expect_equal(fitted(fusedlasso.signal(clean)), clean)
  wild <- replace(100 * clean + rnorm(150), 20, 1e4)
  expect_equal(fusedlasso.signal(wild)$noise, 1, tolerance = 0.2)
})

test_that("the default fit is that of its lambda2, on any number of threads", {
  withr::local_seed(1)
  y <- matrix(rnorm(100^2), 100) + seq(0, 3, length.out = 100)
  on_threads <- function(threads) {
    fusedlasso.signal(y, control = list(threads = threads))[c("path", "groups")]
  }
  expect_identical(on_threads(2), on_threads(1))
  for (factor in list(NULL, runif(400))) {
    fit <- fusedlasso.signal(y[1:20 * 5, 1:20], lambda1 = c(0.1, 0.5), penalty.factor = factor)
    expect_equal(fitted(fit), fitted(update(fit, lambda2 = fit$path$lambda2[1])))
    expect_lt(max(certify(fit)), 1e-12)
  }
})
