# Refuses a file that is too large, before time and memory are spent on it.

check_size <- function(lines, samples = 1) {
  limit <- check_number(getOption("fusedpath.max.rows", 5e7), "fusedpath.max.rows", 1, Inf)
  if (lines > limit) {
    unreadable(
      "it has over %s, which is the limit. Split it, or raise `options(fusedpath.max.rows = )`.",
      counted(limit, "row")
    )
  }
  # The least that reading takes at its peak, in bytes.
  needed <- lines * (50 + 60 * samples)
  if (needed > 1e7 && needed > free_memory()) {
    gc()
    if (needed > free_memory()) {
      unreadable(
        "it has %s or more, too many for the %.1f GB of memory that is free. %s",
        counted(lines * samples, "value"), free_memory() / 1e9,
        "Free some, split the file, or choose fewer `samples`."
      )
    }
  }
}

# The bytes that R may still take, as far as R and Linux tell. Elsewhere, the allocation fails.
free_memory <- function() {
  stated <- function(file, label) {
    lines <- if (file.access(file, 4) == 0) readLines(file, warn = FALSE)
    as.double(stats::na.omit(captured(sprintf("^%s\\s*([0-9]+)", label), as.character(lines)))[1])
  }
  mapped <- 1024 * stated("/proc/self/status", "VmSize:")
  min(
    mem.maxVSize() * 2^20,
    1024 * (stated("/proc/meminfo", "MemAvailable:") + stated("/proc/meminfo", "SwapFree:")),
    stated("/proc/self/limits", "Max address space") - mapped,
    stated("/sys/fs/cgroup/memory.max", ""),
    na.rm = TRUE
  )
}

# R gives these errors no class, and may translate them.
is_out_of_memory <- function(condition) {
  translated <- gettext("cannot allocate vector of size %0.1f Mb", domain = "R")
  pattern <- sprintf("allocate|memory (exhausted|limit)|\\Q%s\\E", sub("%.*", "", translated))
  inherits(condition, "error") && !inherits(condition, "fusedpath_error") &&
    grepl(pattern, conditionMessage(condition), perl = TRUE)
}
