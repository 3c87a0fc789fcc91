# What scripts and saved objects rely on. Add to these fixtures, but never change what is in them.

test_that("every released function keeps its arguments, in their order", {
  pinned <- list.files(test_path("fixtures"), "^interface.*[.]txt$", full.names = TRUE)
  released <- strsplit(unlist(lapply(pinned, readLines)), "[(), ]+")
  for (words in released) {
    arguments <- names(formals(get(words[1], asNamespace("fusedpath"))))
    expect_equal(intersect(arguments, words[-1]), words[-1], label = words[1])
    by_position <- seq_len(match("...", words[-1], length(words)) - 1)
    expect_equal(arguments[by_position], words[-1][by_position], label = words[1])
  }
  methods <- unlist(getNamespaceInfo("fusedpath", "S3methods")[, 3])
  expect_setequal(
    getNamespaceExports("fusedpath"),
    c(setdiff(vapply(released, `[`, "", 1), methods), "glance", "survfit", "tidy")
  )
})

saved <- readRDS(test_path("fixtures", "fits-format-1.rds"))

test_that("objects of format 1 load and work", {
  x <- saved$fit$data$x
  expect_equal(dense_coef(saved$fit), saved$expected$coef)
  expect_equal(dense_coef(saved$fit, 2, 2), saved$expected$off_grid)
  expect_equal(predict(saved$cv, x, type = "risk"), saved$expected$risk)
  expect_equal(survfit(saved$cv, x[1, ])$surv, saved$expected$survival)
  expect_equal(fitted(saved$signal), saved$expected$signal)
  withr::local_pdf(NULL)
  for (object in saved[c("fit", "cv", "signal")]) {
    expect_lt(max(certify(object)), 1e-9)
    expect_output(print(summary(object)), "used lasso")
  }
  for (object in saved[c("fit", "cv", "signal", "stability")]) expect_silent(plot(object))
})

test_that("format 1 fits of every family give the answers that they gave, and can be relaxed", {
  released <- readRDS(test_path("fixtures", "families-format-1.rds"))
  for (name in names(released$fits)) {
    fit <- released$fits[[name]]
    expected <- released$expected[[name]]
    expect_equal(as.matrix(coef(fit)), expected$coef)
    expect_equal(glance(fit), expected$glance)
    expect_equal(tidy(fit), expected$tidy)
    expect_equal(fused_groups(fit, 1, 1), expected$groups)
    expect_equal(deviance(fit), expected$glance$deviance)
    expect_refused(update(fit, lambda1 = 2), "no call")
    if (name == "lean") next
    expect_equal(fitted(fit), expected$fitted)
    expect_equal(residuals(fit), expected$residuals)
    expect_equal(as.matrix(coef(fit, 0.5, 0.5)), expected$off_grid)
    expect_true(all(deviance(blend_points(fit, 0)) < deviance(fit)))
  }
})

test_that("a newer format is refused", {
  for (object in saved[c("fit", "cv", "signal", "stability")]) {
    object$format <- 3L
    expect_refused(print(object), "has format 3")
  }
})
