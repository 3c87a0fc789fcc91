# The genome as the horizontal axis of a plot, with labels for genes.

# The chromosomes side by side: each spans `from` to `to`, and its positions move by `offset`.
# `runs` are the samples' rows on each chromosome, of the probes if there are any.
genome_axis <- function(cohort, chromosome) {
  table <- if (is.null(cohort$probes)) cohort$segments else cohort$probes
  runs <- chromosome_runs(table)
  runs <- take_rows(runs, runs$sample %in% cohort$samples)
  if (nrow(runs) == 0) fail("`x` has no segment with a mean in %s.", quoted(cohort$samples[1]))
  shown <- shown_chromosomes(chromosome, sort_chromosomes(unique(runs$chromosome)))
  group <- factor(runs$chromosome, shown)
  low <- as.vector(tapply(table$start[runs$first], group, min))
  span <- as.vector(tapply(table$end[runs$last], group, max)) - low
  gap <- max(sum(span) / 500, 0.5 * (sum(span) == 0))
  offset <- if (length(shown) == 1) 0 else cumsum(span + 2 * gap) - span - low
  list(
    chromosome = shown, offset = offset, runs = runs,
    from = low + offset - gap, to = low + span + offset + gap
  )
}

shown_chromosomes <- function(chromosome, known) {
  if (length(chromosome) == 0) {
    return(known)
  }
  wanted <- check_text(unlist(chromosome), "chromosome")
  shown <- match_chromosomes(wanted, known)
  if (anyNA(shown)) check_label(wanted[is.na(shown)][1], "chromosome", known)
  unique(shown)
}

# The rows of `table` on the axis, with their positions along it.
along_axis <- function(table, axis) {
  offset <- axis$offset[match(table$chromosome, axis$chromosome)]
  table$start <- table$start + offset
  table$end <- table$end + offset
  take_rows(table, !is.na(offset))
}

draw_genome_frame <- function(axis, defaults, ...) {
  single <- length(axis$chromosome) == 1
  millions <- max(axis$to) > 5e6
  place <- paste0("Position on chromosome ", short_labels(axis), if (millions) " (millions)")
  label <- if (single) place else "Chromosome"
  across <- list(x = range(axis$from, axis$to), xlab = label, xaxt = "n", xaxs = "i")
  headroom <- gene_headroom(axis$genes$gene)
  defaults$y[2] <- defaults$y[1] + diff(defaults$y) / (1 - headroom)
  draw_frame(c(defaults, across), ...)
  if (single) {
    ticks <- graphics::axTicks(1)
    graphics::axis(1, ticks, plain_numbers(ticks / if (millions) 1e6 else 1))
  } else {
    area <- graphics::par("usr")
    even <- c(FALSE, TRUE)
    graphics::rect(axis$from[even], area[3], axis$to[even], area[4], col = "grey95", border = NA)
    centres <- (axis$from + axis$to) / 2
    graphics::axis(1, centres, short_labels(axis), tick = FALSE, cex.axis = 0.8, gap.axis = 0.2)
  }
  if (headroom > 0) draw_gene_labels(axis$genes, headroom)
  graphics::box()
}

short_labels <- function(axis) {
  sub("^chr(?=.)", "", axis$chromosome, ignore.case = TRUE, perl = TRUE)
}

gene_cex <- 0.7

# The genes to label, the most changed first, and where each is `at`. `genes = TRUE` takes those of
# focal changes: along a whole arm, no gene stands out.
genes_on_axis <- function(cohort, genes, axis) {
  if (is.null(genes) || isFALSE(genes)) {
    return(NULL)
  }
  parts <- gene_parts(cohort, if (!isTRUE(genes)) genes)
  table <- gene_table(cohort[c("samples", "segments")], parts)
  called <- table$call %in% c("gain", "loss")
  span <- cohort$segments$end - cohort$segments$start
  if (isTRUE(genes)) called <- called & span[table$segment] < 1e7
  spans <- gene_spans(parts)$spans
  spans$change <- rowSums(matrix(ifelse(called, abs(table$mean), 0), nrow(spans)))
  spans <- along_axis(take_rows(spans, order(-spans$change)), axis)
  if (isTRUE(genes)) spans <- take_rows(spans, spans$change > 0)
  if (nrow(spans) == 0) inform("There is no gene to label on these chromosomes.")
  list(gene = spans$gene, at = (spans$start + spans$end) / 2)
}

# The share of the plot's height that upright labels and their pointers take.
gene_headroom <- function(labels) {
  if (length(labels) == 0) {
    return(0)
  }
  # The height of the next panel of a layout() is known only once it is current.
  graphics::plot.new()
  graphics::par(new = TRUE)
  longest <- max(graphics::strwidth(utils::head(labels, 100), "inches", gene_cex, font = 3))
  min((longest + 0.22) / graphics::par("pin")[2], 0.5)
}

draw_gene_labels <- function(genes, headroom) {
  area <- graphics::par("usr")
  width <- graphics::xinch(0.85 * gene_cex * graphics::par("csi"))
  inside <- which(genes$at >= area[1] & genes$at <= area[2])
  room <- min(max(floor(diff(area[1:2]) / width) - 1, 1), 40)
  if (length(inside) > room) {
    inform("Labelled the %.0f most changed of %s.", room, counted(length(inside), "gene"))
  }
  shown <- utils::head(inside, room)
  if (length(shown) == 0) {
    return()
  }
  shown <- shown[order(genes$at[shown])]
  at <- genes$at[shown]
  label_at <- spread_apart(at, width, area[1:2] + c(width, -width))
  foot <- area[4] - headroom * diff(area[3:4])
  pointer <- graphics::yinch(0.12)
  graphics::segments(at, area[3], at, foot, col = "grey40", lty = 3)
  graphics::segments(at, foot, label_at, foot + pointer, col = "grey40")
  graphics::text(label_at, foot + 1.2 * pointer, genes$gene[shown],
    srt = 90, adj = c(0, 0.5), cex = gene_cex, font = 3
  )
}

# The places nearest to the sorted `at` that are `gap` apart and within `limits`. Less the gaps,
# they only have to increase, so this is an isotonic regression.
spread_apart <- function(at, gap, limits) {
  gaps <- (seq_along(at) - 1) * gap
  pmax(pmin(stats::isoreg(at - gaps)$yf, limits[2] - max(gaps)), limits[1]) + gaps
}
