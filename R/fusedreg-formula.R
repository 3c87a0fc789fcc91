# Reads a formula into its parts, and evaluates their variables in one model frame.

# The parts: the `formula` with any dot written out, its `response` and how many `rows` that has,
# the terms object of the `bare` terms, what each `fused` term asks for, and the calls that give
# `offsets` and `strata`.
read_formula <- function(formula, data) {
  env <- environment(formula)
  formula <- expand_dot(formula, data)
  terms <- in_term(deparse1(formula), stats::terms(formula, keep.order = TRUE))
  variables <- as.list(attr(terms, "variables"))[-1]
  uses <- attr(terms, "factors") > 0
  members <- lapply(seq_along(labels(terms)), function(term) variables[uses[, term]])
  roles <- unlist(Map(term_role, members, labels(terms)))
  bare <- lapply(members[roles == "bare"], joined_by, ":")
  list(
    formula = formula,
    rows = in_term(deparse1(formula), count_rows(variables[[1]], data, with_survival(env))),
    response = variables[[1]],
    bare = bare_terms(bare, attr(terms, "intercept")),
    fused = lapply(members[roles == "fuse"], function(term) read_fuse(term[[1]], data, env)),
    offsets = Filter(function(variable) called_name(variable) == "offset", variables),
    strata = lapply(members[roles == "strata"], `[[`, 1)
  )
}

# Any warning will come again from model.frame().
count_rows <- function(response, data, env) {
  NROW(suppressWarnings(eval(response, data, env)))
}

# The function that `code` calls, without its package, or "".
called_name <- function(code) {
  head <- if (is.call(code)) code[[1]]
  if (is.call(head) && called_name(head) %in% c("::", ":::")) head <- head[[3]]
  if (is.symbol(head)) as.character(head) else ""
}

# The calls to `name` anywhere in `code`.
calls_to <- function(name, code) {
  if (called_name(code) == name) {
    list(code)
  } else if (is.call(code)) {
    do.call(c, lapply(as.list(code), calls_to, name = name))
  }
}

joined_by <- function(parts, operator) {
  Reduce(function(left, right) call(operator, left, right), parts)
}

# A dot leaves out the fused variables too: as bare terms they would take all the effect.
expand_dot <- function(formula, data) {
  if (!"." %in% all.vars(formula[[3]])) {
    return(formula)
  }
  if (!is.list(data)) fail("A `.` in the formula needs a data frame in `data`.")
  fused <- lapply(calls_to("fuse", formula[[3]]), function(term) {
    term <- as.list(in_term(deparse1(term), match.call(fuse, term)))
    lapply(term[intersect(c("x", "y"), names(term))], all.vars)
  })
  if ("." %in% unlist(fused)) fail("fuse() takes no `.`. Write a term for each variable.")
  others <- lapply(setdiff(names(data), c(all.vars(formula[[2]]), unlist(fused))), as.name)
  dot <- if (length(others) > 0) call("(", joined_by(others, "+")) else quote((NULL))
  formula[[3]] <- do.call(substitute, list(formula[[3]], list(. = dot)))
  formula
}

# What a term of these `variables` is: "fuse", "strata", "offset" or "bare".
term_role <- function(variables, label) {
  called <- vapply(variables, called_name, "")
  alone <- length(variables) == 1
  unknown <- intersect(called, c("cluster", "tt", "frailty", "pspline", "ridge"))
  if (length(unknown) > 0) fail("In `%s`: fusedreg() has no %s() terms.", label, unknown[1])
  if (length(calls_to("fuse", joined_by(variables, ":"))) > (alone && called == "fuse")) {
    fail("In `%s`: fuse() must stand alone. Use fuse(a, b) or fuse(a, by = z) to cross it.", label)
  }
  if (alone && called %in% c("fuse", "strata", "offset")) called else "bare"
}

bare_terms <- function(terms, intercept) {
  formula <- call("~", joined_by(c(list(as.double(intercept)), terms), "+"))
  stats::terms(eval(formula, baseenv()))
}

# The call goes to our fuse(), whether or not the package is attached.
read_fuse <- function(term, data, env) {
  label <- deparse1(term)
  term[[1]] <- fuse
  request <- in_term(label, eval(term, data, env))
  variables <- lapply(request$variables, protect_operator)
  by <- if (!is.null(request$by)) protect_operator(request$by)
  c(request[c("graph", "bins", "breaks", "sparse")], list(
    label = label, code = c(variables, by), variables = vapply(variables, frame_key, ""),
    by = if (!is.null(by)) frame_key(by)
  ))
}

# Inside fuse(), `a / b` is arithmetic, but a formula would read it as nesting.
protect_operator <- function(code) {
  operators <- c("+", "-", "*", "/", "^", ":", "%in%", "(", "~")
  if (is.language(code) && !called_name(code) %in% operators) code else call("I", code)
}

# The name of a variable in a model frame.
frame_key <- function(code) {
  paste(deparse(code, width.cutoff = 500, backtick = is.call(code)), collapse = " ")
}

bare_variables <- function(bare) {
  as.list(attr(bare, "variables"))[-1]
}

# `call` is that of fusedreg(), whose `weights` and `subset` are evaluated in `data`.
read_frame <- function(parts, data, call, na.action) {
  variables <- c(
    bare_variables(parts$bare), do.call(c, lapply(parts$fused, `[[`, "code")), parts$offsets,
    parts$strata
  )
  env <- with_survival(environment(parts$formula))
  formula <- eval(call("~", parts$response, joined_by(c(1, variables), "+")), env)
  maker <- as.call(c(
    list(quote(stats::model.frame), formula, data = quote(data), position = seq_len(parts$rows)),
    as.list(call)[intersect(c("weights", "subset"), names(call))], na.action
  ))
  frame <- in_term(deparse1(parts$formula), eval(maker))
  if (nrow(frame) == 0) fail("No rows are left once `subset` and `na.action` are applied.")
  if (anyNA(frame)) {
    name <- names(Filter(anyNA, frame))[1]
    fail("`%s` has missing values. Use `na.action = na.omit` to leave out their rows.", name)
  }
  frame
}

# `foldid` may describe the rows of the data, or only those in the frame.
folds_of_frame <- function(foldid, frame, rows) {
  if (length(foldid) == rows) {
    return(foldid[frame[["(position)"]]])
  }
  if (!is.null(foldid) && length(foldid) != nrow(frame)) check_length(foldid, "foldid", rows, "row")
  foldid
}

# Lets a formula use Surv() and strata() where survival is not attached.
with_survival <- function(env) {
  functions <- list(Surv = survival::Surv, strata = survival::strata)
  found <- vapply(names(functions), exists, NA, envir = env, mode = "function")
  list2env(functions[!found], parent = env)
}
