# Probes from Bioconductor's containers.

is_ranges <- function(x) {
  isS4(x) && (methods::is(x, "GenomicRanges") || methods::is(x, "RangedSummarizedExperiment"))
}

probes_from_ranges <- function(x, name, assay = NULL, samples = NULL, weights = NULL) {
  is_experiment <- methods::is(x, "RangedSummarizedExperiment")
  ranges <- if (is_experiment) SummarizedExperiment::rowRanges(x) else x
  if (!methods::is(ranges, "GenomicRanges")) fail("`%s` must have one range for each row.", name)
  columns <- Filter(is.atomic, as.list(GenomicRanges::mcols(ranges)))
  roles <- column_roles(as.character(names(columns)))
  role <- function(role) if (!is.null(roles[[role]])) columns[[roles[[role]]]]
  chosen <- if (is_experiment) choose_assay(x, assay) else choose_columns(columns, roles, assay)
  values <- sample_columns(chosen$values, samples)
  if (is.null(assay) && !all(says_log(chosen$names)) && any(vapply(values, seems_linear, NA))) {
    ask_for_assay(chosen$names)
  }
  probes <- stack_probes(
    values, as.character(GenomicRanges::seqnames(ranges)), GenomicRanges::start(ranges),
    GenomicRanges::end(ranges), if (is.null(weights)) role("weight") else weights
  )
  if (is.null(samples) && !is.null(chosen$samples)) probes$sample <- chosen$samples
  probes$gene <- rep(role("gene"), length(values))
  check_probes(probes, NULL)
}

ask_for_assay <- function(known) {
  fail(
    "It is unclear which of %s hold log2 ratios, if any. Name them with `assay` in as_cgh().",
    if (length(known) == 0) "the data" else listing(quoted(known))
  )
}

# The `values` of the assay that was named, or is alone, or alone has a name like "log2".
choose_assay <- function(x, assay) {
  assays <- SummarizedExperiment::assays(x)
  known <- if (is.null(names(assays))) as.character(seq_along(assays)) else names(assays)
  found <- if (!is.null(assay)) check_label(assay, "assay", known) else known
  if (length(found) > 1) found <- found[says_log(found)]
  if (length(found) != 1) ask_for_assay(known)
  list(values = as.matrix(assays[[match(found, known)]]), names = found)
}

# The same for metadata columns. Each is a sample, unless a column gives the `samples` of the rows.
choose_columns <- function(columns, roles, assay) {
  known <- as.character(names(columns))
  described <- c(unlist(roles[names(roles) != "log2"]), columns_called(annotation_pattern, known))
  found <- known[setdiff(which(vapply(columns, is.numeric, NA)), described)]
  if (any(says_log(found))) found <- found[says_log(found)]
  if (!is.null(assay)) found <- vapply(assay, check_label, "", "assay", known, USE.NAMES = FALSE)
  samples <- columns_called("sample(id|name)?", known)
  sole <- length(samples) > 0 || any(found %in% c(known[roles$log2], "score"))
  if (length(found) == 0 || (sole && length(found) > 1)) ask_for_assay(known)
  list(
    values = if (sole) columns[[found]] else list2DF(columns[found]), names = found,
    samples = if (length(samples) > 0) columns[[samples[1]]]
  )
}
