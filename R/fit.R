# Builds the `fusedlasso_path` object. Its fields are listed in docs/architecture.md.

format_version <- 2L

# What each fitting function does. A fit that keeps its data has `x` there, for update().
fit_call <- function(family, arguments, call, name) {
  fit <- fit_grid(specify(family, arguments, names(call)))
  fit$call <- stored_call(call, name, drop = if (fit$control$keep.data) "x" else row_arguments)
  fit
}

fit_grid <- function(spec) {
  fit <- new_fit(spec, solve_grid(spec, complete_grid(spec)))
  warn_unconverged(fit)
  fit
}

# Solves a complete grid, from the point `start` if given.
solve_grid <- function(spec, grid, start = NULL) {
  solve_jobs(list(fitting_job(spec, grid, start)), spec$control)[[1]]
}

# `grid$lengths` may shorten each path.
fitting_job <- function(spec, grid, start = NULL) {
  if (is.null(grid$lengths)) grid$lengths <- rep(length(grid$lambda1), length(grid$lambda2))
  settings <- c(unclass(spec$control), list(method = spec$model$method, start = start))
  c(solver_problem(spec$model, spec$data), grid, settings)
}

# Solves the jobs side by side. They share the threads.
solve_jobs <- function(jobs, control) {
  points <- vapply(jobs, function(job) length(job$lambda1) * length(job$lambda2), numeric(1))
  solved <- run_solver(
    function(poll) rust_fit(list(jobs = jobs, threads = control$threads), poll),
    total = sum(points), progress = control$progress
  )
  Map(tabulate_solved, solved, lapply(jobs, `[[`, "lambda2"))
}

# Turns the solver's lists into data frames.
tabulate_solved <- function(solved, lambda2) {
  solved$path$converged <- solved$path$status == "converged"
  solved$path <- list2DF(solved$path[c(
    "lambda1", "lambda2", "nonzero", "df", "deviance", "loss", "objective", "converged", "kkt",
    "status"
  )])
  solved$ends <- list2DF(list(lambda2 = lambda2, reason = solved$ends))
  solved
}

new_fit <- function(spec, solved) {
  data <- spec$data
  structure(
    list(
      format = format_version,
      path = solved$path,
      ends = solved$ends,
      groups = solved$groups,
      scale = solved$scale,
      model = spec$model,
      levels = data$levels,
      has.offset = any(data$offset != 0),
      null.deviance = solved$null_deviance,
      nobs = sum(data$weights > 0),
      events = if (spec$model$family == "cox") sum(data$status[data$weights > 0]),
      total.weight = sum(data$weights),
      log.constant = family_of(spec$model)$constant(data),
      control = spec$control,
      data = if (spec$control$keep.data) data
    ),
    class = "fusedlasso_path"
  )
}

warn_unconverged <- function(fit) {
  path <- fit$path
  phrase <- function(status, complaint) {
    rows <- which(path$status == status)
    if (length(rows) > 0) {
      points <- sprintf("(%.4g, %.4g)", path$lambda1[rows], path$lambda2[rows])
      sprintf("At (lambda1, lambda2) = %s, %s", listing(points, 3), complaint)
    }
  }
  if (!all(path$converged)) {
    caution("%s", paste(c(
      phrase("unbounded", paste(
        "there is no finite optimum:", family_of(fit$model)$unbounded,
        "along a direction that is not penalised. Use `lambda1 > 0`, and check `unpenalized` and",
        "any zero `penalty.factor`."
      )),
      phrase("unconverged", paste(
        "the solver did not converge. Raise `maxit` in fusedlasso.control(), or `tol` if",
        "rounding error limits `kkt`."
      )),
      "See `converged` in the path."
    ), collapse = " "))
  }
}
