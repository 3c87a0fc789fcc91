# Evaluates a formula's variables for new rows, without the formula's environment.

# For each variable of `frame`, the `code` that makes it and the `inputs` that this needs from new
# data. What the code took from the environment is written into it.
variable_recipes <- function(frame, data, rows) {
  terms <- attr(frame, "terms")
  env <- environment(terms)
  code <- as.list(attr(terms, "predvars"))[-1]
  columns <- if (is.list(data)) names(data)
  if (is.environment(data)) env <- data
  recipes <- lapply(code, function(variable) {
    variable <- inline_constants(variable, columns, env, rows)
    is_input <- function(name) name %in% columns || NROW(get0(name, env)) == rows
    list(code = variable, inputs = Filter(is_input, all.vars(variable)))
  })
  stats::setNames(recipes, names(frame)[seq_along(code)])
}

# A constant is whatever is not one of `columns`, and has no value for each of the `rows`.
inline_constants <- function(code, columns, env, rows) {
  if (is.symbol(code) || called_name(code) %in% c("$", "[[")) {
    return(if (all.vars(code)[1] %in% columns) code else constant_or_code(code, env, rows))
  }
  if (!is.call(code) || called_name(code) %in% c("::", ":::", "function")) {
    return(code)
  }
  arguments <- lapply(as.list(code)[-1], inline_constants, columns, env, rows)
  as.call(c(qualify_function(code[[1]], env), arguments))
}

constant_or_code <- function(code, env, rows) {
  value <- tryCatch(eval(code, env), error = function(error) NULL)
  if (!is.null(value) && is.atomic(value) && NROW(value) != rows) value else code
}

# `ns` as `splines::ns`, so that a saved fit predicts where that package is not attached.
qualify_function <- function(name, env) {
  found <- if (is.symbol(name)) get0(as.character(name), env, mode = "function")
  home <- if (!is.null(found)) environment(found)
  exported <- isNamespace(home) && !isBaseNamespace(home) &&
    as.character(name) %in% getNamespaceExports(home)
  if (exported) call("::", as.name(getNamespaceName(home)), name) else name
}

# The model frame of `newdata`, with its missing values. `env` has the user's own functions.
new_frame <- function(recipes, newdata, env) {
  if (!is.list(newdata)) fail("`newdata` must be a data frame, but is %s.", describe(newdata))
  inputs <- unique(unlist(lapply(recipes, `[[`, "inputs")))
  absent <- setdiff(inputs, names(newdata))
  if (length(absent) > 0) fail("`newdata` has no column %s.", listing(quoted(absent)))
  if (!is.data.frame(newdata)) {
    newdata <- as_frame(newdata[inputs], seq_len(max(vapply(newdata[inputs], NROW, 1L))))
  }
  columns <- Map(new_variable, recipes, names(recipes), list(newdata), list(env))
  as_frame(columns, attr(newdata, "row.names"))
}

as_frame <- function(columns, row.names) {
  structure(columns, class = "data.frame", row.names = row.names)
}

new_variable <- function(recipe, name, newdata, env) {
  rows <- nrow(newdata)
  values <- in_term(name, tryCatch(eval(recipe$code, newdata, env), error = function(error) {
    # Some functions, such as ns(), refuse values that are all missing.
    if (any(stats::complete.cases(as.list(newdata)[recipe$inputs]))) stop(error)
    rep(NA, rows)
  }))
  if (NROW(values) != rows) {
    fail("`%s` has %s, but `newdata` has %d.", name, counted(NROW(values), "row"), rows)
  }
  values
}

# The `x`, `offset` and any `strata` of the rows of `newdata` that are `complete`. Strata are read
# only if `with_strata`, and if `newdata` has them.
new_design <- function(layout, newdata, env, with_strata = FALSE) {
  fused <- unlist(lapply(layout$terms, `[`, c("variables", "by")))
  keys <- unique(c(names(layout$bare$classes), fused, layout$offsets))
  strata_inputs <- unlist(lapply(layout$recipes[layout$strata], `[[`, "inputs"))
  strata <- if (with_strata && all(strata_inputs %in% names(newdata))) layout$strata
  frame <- new_frame(layout$recipes[union(keys, strata)], newdata, env)
  complete <- stats::setNames(stats::complete.cases(frame), row.names(frame))
  if (!any(complete)) {
    return(list(complete = complete))
  }
  if (!all(complete)) frame <- frame[complete, , drop = FALSE]
  bare <- bare_block(layout$bare, frame)[, layout$bare$kept, drop = FALSE]
  list(
    x = bind_blocks(bare, fused_blocks(layout$terms, frame)), complete = complete,
    offset = total_offset(frame, layout$offsets), strata = stratum_labels(frame, strata)
  )
}
