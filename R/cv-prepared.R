# The solver's prepared problems, which last through a cross-validation. They live in the
# environment `plan$prepared`, and each process makes those that it needs. No result depends on what
# a prepared problem was asked before, so it does not matter which worker gets a fold.

# What is kept under `key`, or else `spec` prepared for about so many `points`.
kept_problem <- function(plan, key, spec, points) {
  store <- plan$prepared
  if (!rust_is_kept(store[[key]])) {
    store[[key]] <- prepare_problems(list(spec), spec$control, points)[[1]]
  }
  store[[key]]
}

with_whole <- function(spec, plan, points) {
  replace(spec, "prepared", list(kept_problem(plan, "whole", spec, points)))
}

# The problem of a fold's `test` rows. Sparse rows are small and slow to pick, so they are kept.
held_out_problem <- function(fit, test, plan, fold) {
  rows <- function() list(model = fit$model, control = fit$control, data = test)
  if (!plan$sparse) {
    return(problem_of(rows()))
  }
  list(prepared = kept_problem(plan, paste("held out", fold), rows(), held_out_points))
}

# So many stand for the points of all rounds, which are not known in the first.
held_out_points <- 100

# The `model` and `prepared` problem of each of `folds`. All share what was made of `x`.
with_folds <- function(spec, plan, folds, points) {
  store <- plan$prepared
  keys <- paste("fold", folds)
  specs <- lapply(unname(plan$models[folds]), function(model) {
    if (is.null(model)) spec else replace(spec, "model", list(model))
  })
  new <- !vapply(keys, function(key) rust_is_kept(store[[key]]), NA)
  if (any(new)) {
    trainings <- Map(training_spec, specs[new], plan$folds[folds[new]])
    whole <- with_whole(spec, plan, points)$prepared
    handles <- prepare_problems(trainings, spec$control, points, whole)
    list2env(stats::setNames(handles, keys[new]), store)
  }
  Map(function(spec, key) c(spec[c("model", "control")], prepared = store[[key]]), specs, keys)
}

prepare_problems <- function(specs, control, points, whole = NULL) {
  problems <- lapply(unname(specs), function(spec) solver_problem(spec$model, spec$data))
  task <- list(problems = problems, whole = whole, points = points, threads = control$threads)
  run_solver(function(poll) rust_keep(task, poll))
}

release_problems <- function(plan) {
  eapply(plan$prepared, rust_release)
}

# What the solver reads for a specification or a fit: its prepared problem, if it has one.
problem_of <- function(object, data = object$data) {
  if (is.null(object[["prepared"]])) solver_problem(object$model, data) else object["prepared"]
}
