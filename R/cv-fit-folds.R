# Fits and scores the folds of one round.

# The blends that `relax = TRUE` compares. The first is the penalised fit itself.
relaxed_gammas <- c(1, 0.75, 0.5, 0.25, 0)

# What no round changes: the `folds`, each with its `model` and its `weight`, and what to measure.
plan_folds <- function(spec, folds, measure, relax, keep, fold_model) {
  model_without <- function(held, name) {
    training <- training_spec(spec, held)
    naming_errors(paste("Fold", name), {
      check_informative(spec$model, training$data)
      if (!is.null(fold_model)) fold_model(training)
    })
  }
  list(
    folds = folds, models = Map(model_without, folds, names(folds)),
    weights = vapply(folds, function(rows) sum(spec$data$weights[rows]), numeric(1)),
    measure = measure, gammas = if (relax) relaxed_gammas else 1, keep = keep,
    sparse = isS4(spec$data$x), prepared = new.env()
  )
}

# A fold's rows are held out by giving them no weight, so that `x` is never copied.
training_spec <- function(spec, held) {
  spec$data$weights[held] <- 0
  spec
}

# The function that fits and scores a batch of folds at the same points.
fold_task <- function(spec, plan) {
  force(list(spec, plan))
  function(job, control) {
    spec$control <- control
    shares <- 1 - plan$weights[job$folds] / sum(plan$weights)
    points <- lapply(unname(shares), scale_points, points = job$points)
    place <- paste("Fold", names(plan$folds)[job$folds], collapse = " or ")
    trainings <- naming_errors(place, with_folds(spec, plan, job$folds, job$expected))
    jobs <- Map(fitting_job, trainings, points, list(job$stops), job$starts)
    solved <- naming_errors(place, solve_jobs(jobs, control))
    Map(fold_result, solved, trainings, points, job$folds, list(spec$data), list(plan))
  }
}

# The loss is a sum, so a share of the weight takes that share of the penalties.
scale_points <- function(points, share) {
  points$lambda1 <- share * points$lambda1
  points$lambda2 <- share * points$lambda2
  points
}

# `status` has a place for each of `points`, and `errors` and `eta` for each blend of each.
fold_result <- function(solved, training, points, fold, data, plan) {
  fit <- c(solved, training)
  class(fit) <- "fusedlasso_path"
  blends <- if (length(plan$gammas) > 1) stack_blends(fit, plan$gammas) else fit
  delayedAssign("test", subset_data(data, plan$folds[[fold]]))
  errors <- replace(score_points(blends, test, plan, fold), blends$path$absent, NA)
  eta <- if (plan$keep) linear_predictor(blends, test$x) + test$offset
  solved_as <- match(point_keys(points), point_keys(fit$path))
  stacked_as <- outer(solved_as, nrow(fit$path) * (seq_along(plan$gammas) - 1), `+`)
  ends <- take_points(fit[c("path", "groups")], solved$last)
  list(
    status = fit$path$status[solved_as], errors = errors[stacked_as],
    eta = eta[, stacked_as, drop = FALSE], ends = ends
  )
}

# The points of `fit` once for each of `gammas`. A blend is `absent` if it needs a refit that is.
stack_blends <- function(fit, gammas) {
  refit <- refit_points(fit)
  blends <- take_points(fit, rep(seq_len(nrow(fit$path)), length(gammas)))
  for (field in c("intercept", "value")) {
    blended <- outer(fit$groups[[field]], gammas) + outer(refit$groups[[field]], 1 - gammas)
    blends$groups[[field]] <- as.vector(blended)
  }
  blends$path$absent <- as.vector(outer(!refit$path$refitted, gammas < 1, `&`))
  blends
}
