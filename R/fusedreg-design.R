# From a model frame to a design. The `layout` says how, and serves for new rows too:
#   bare       the bare terms, their coding, and which of their columns are `kept`
#   terms      the fused terms, each with its `columns` in the design
#   offsets    their names in the frame, and `strata` likewise
#   intercept  whether there is one
#   recipes    that make each variable of the frame
# The design has the kept bare columns, then each fused term's.

# Gives the `layout` and `x`. `rows` has the rows' `weights`, and for a Cox model their `strata`.
make_design <- function(parts, frame, rows) {
  cox <- !is.null(rows$strata)
  if (cox) attr(parts$bare, "intercept") <- 1L # As coxph() codes factors.
  bare <- new_bare(parts$bare, frame)
  free <- bare_block(bare, frame)
  bare[c("names", "contrasts")] <- list(colnames(free), attr(free, "contrasts"))
  terms <- lapply(parts$fused, function(request) {
    in_term(request$label, new_term(request, frame, rows$weights))
  })
  blocks <- fused_blocks(terms, frame)
  Map(check_finite_block, c(list(free), blocks), c(list(bare$names), lapply(terms, `[[`, "label")))
  layout <- list(
    bare = bare, terms = Map(measure_term, terms, blocks, list(rows$weights)),
    intercept = !cox && attr(parts$bare, "intercept") == 1,
    offsets = vapply(parts$offsets, frame_key, ""), strata = vapply(parts$strata, frame_key, "")
  )
  layout <- place_terms(find_aliases(layout, free, blocks, rows))
  list(layout = layout, x = bind_blocks(free[, layout$bare$kept, drop = FALSE], blocks))
}

new_bare <- function(terms, frame) {
  variables <- frame[vapply(bare_variables(terms), frame_key, "")]
  factors <- Filter(function(values) is.factor(values) || is.character(values), variables)
  levels <- lapply(factors, function(values) levels(factor(values, exclude = NULL)))
  single <- names(levels)[lengths(levels) < 2]
  if (length(single) > 0) {
    fail("`%s` has only one level, %s. Remove it.", single[1], quoted(levels[[single[1]]]))
  }
  environment(terms) <- NULL
  list(terms = terms, levels = levels, classes = vapply(variables, stats::.MFclass, ""))
}

# The columns of the bare terms, without the intercept.
bare_block <- function(bare, frame) {
  frame <- frame[names(bare$classes)]
  for (name in names(frame)) {
    levels <- bare$levels[[name]]
    frame[[name]] <- in_term(name, as_fitted(frame[[name]], levels, bare$classes[[name]]))
  }
  attr(frame, "terms") <- bare$terms
  x <- in_term(deparse1(bare$terms), stats::model.matrix(bare$terms, frame, bare$contrasts))
  rownames(x) <- NULL
  structure(x[, attr(x, "assign") > 0, drop = FALSE], contrasts = attr(x, "contrasts"))
}

# A bare variable with the `levels` or the `class` that it had in the fit.
as_fitted <- function(values, levels, class) {
  if (is.null(levels)) {
    now <- stats::.MFclass(values)
    if (now != class) fail("It was %s in the fit, but is now %s.", class, now)
    return(values)
  }
  if (identical(levels(values), levels)) {
    return(values)
  }
  unseen <- setdiff(as.character(values), levels)
  if (length(unseen) > 0) fail_unseen_levels(unseen)
  factor(values, levels, exclude = NULL)
}

fused_blocks <- function(terms, frame) {
  lapply(terms, function(term) in_term(term$label, term_block(term, frame)))
}

# `labels` name the block, or each of its columns.
check_finite_block <- function(block, labels) {
  bad <- which(!is.finite(Matrix::colSums(block)))
  if (length(bad) > 0) fail("`%s` has an infinite value.", rep_len(labels, ncol(block))[bad[1]])
}

# Dense if most of the columns are.
bind_blocks <- function(bare, blocks) {
  blocks <- c(list(bare), blocks)
  widths <- vapply(blocks, ncol, 1L)
  sparse <- vapply(blocks, isS4, NA)
  if (2 * sum(widths[sparse]) <= sum(widths)) {
    return(unname(do.call(cbind, lapply(blocks, as.matrix))))
  }
  blocks[!sparse] <- lapply(blocks[!sparse], as_general_sparse, "x")
  # cbind() would copy the growing matrix once for each block.
  joined <- function(part) unlist(lapply(blocks, part))
  methods::new("dgCMatrix",
    i = joined(function(block) block@i), x = joined(function(block) block@x),
    p = c(0L, cumsum(joined(function(block) diff(block@p)))), Dim = c(nrow(bare), sum(widths))
  )
}

place_terms <- function(layout) {
  used <- sum(layout$bare$kept)
  for (index in seq_along(layout$terms)) {
    size <- layout$terms[[index]]$graph$size
    layout$terms[[index]]$columns <- used + seq_len(size)
    used <- used + size
  }
  if (used == 0) fail("The formula has no term to fit.")
  layout
}

total_offset <- function(frame, keys) {
  offsets <- Map(check_numbers, frame[keys], keys, nrow(frame), "row")
  Reduce(`+`, offsets, numeric(nrow(frame)))
}

# strata() pads its labels to one width, which depends on the rows that it is given.
stratum_labels <- function(frame, keys) {
  if (length(keys) > 0) {
    strata <- interaction(frame[keys], drop = TRUE, sep = ", ", lex.order = TRUE)
    levels(strata) <- gsub(" +(,|$)", "\\1", levels(strata))
    strata
  }
}
