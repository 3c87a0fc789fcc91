# The bytes of a file, unpacked. R's connections end silently where gzip or bzip2 data is cut
# short, so that is checked here.

signatures <- list(
  gzip = c(0x1f, 0x8b), bzip2 = c(0x42, 0x5a, 0x68), zip = c(0x50, 0x4b, 0x03, 0x04),
  xls = c(0xd0, 0xcf, 0x11, 0xe0), zstd = c(0x28, 0xb5, 0x2f, 0xfd)
)

workbook <- "it is a spreadsheet workbook. Save the sheet as CSV or tab-separated text."

damaged <- function(condition = NULL) {
  if (is_out_of_memory(condition)) stop(condition)
  unreadable("its compressed data is damaged or cut short. Copy or download it again.")
}

find_packing <- function(path) {
  if (dir.exists(path)) unreadable("it is a folder.")
  if (!file.exists(path)) unreadable("there is no such file.")
  if (file.access(path, 4) != 0) unreadable("you have no permission to read it.")
  if (file.size(path) == 0) unreadable("it is empty.")
  start <- as.integer(bytes_at(path, 0, 4))[1:4]
  starts_with <- function(signature) isTRUE(all(start[seq_along(signature)] == signature))
  packing <- c(names(Filter(starts_with, signatures)), "other")[1]
  if (packing == "xls") unreadable(workbook)
  if (packing == "zstd") unreadable("it is compressed with zstd. Unpack it first.")
  packing
}

open_bytes <- function(path, packing) {
  if (packing != "zip") {
    return(gzfile(normalizePath(path), "rb"))
  }
  member <- zip_member(path)
  tryCatch(unz(normalizePath(path), member$Name, "rb"), error = damaged, warning = damaged)
}

# The next block, which is short at the end.
read_bytes <- function(connection) {
  tryCatch(readBin(connection, "raw", block_bytes), error = damaged, warning = damaged)
}

bytes_at <- function(path, offset, count) {
  using(file(normalizePath(path), "rb", raw = TRUE), function(connection) {
    seek(connection, max(offset, 0))
    readBin(connection, "raw", count)
  })
}

zip_member <- function(path) {
  members <- tryCatch(utils::unzip(path, list = TRUE), error = damaged, warning = damaged)
  if (any(members$Name %in% c("[Content_Types].xml", "content.xml"))) unreadable(workbook)
  members <- members[!grepl("/$|^__MACOSX/", members$Name, useBytes = TRUE), ]
  if (nrow(members) != 1) {
    unreadable("it is an archive of %s. Unpack it first.", counted(nrow(members), "file"))
  }
  members
}

# The number of lines. Unpacking is far quicker than parsing, so this pass refuses early a file
# that is too large or not whole.
survey_file <- function(path, packing) {
  if (packing == "bzip2") {
    path <- sealed_copy(path)
    on.exit(unlink(path))
  }
  using(open_bytes(path, packing), function(connection) {
    lines <- size <- 0
    ending <- raw()
    repeat {
      bytes <- read_bytes(connection)
      size <- size + length(bytes)
      ending <- utils::tail(c(ending, utils::tail(bytes, length(seal))), length(seal))
      lines <- lines + count_line_ends(bytes)
      check_size(lines)
      if (length(bytes) < block_bytes) break
    }
    if (!is_whole(path, packing, size, ending)) damaged()
    lines
  })
}

count_line_ends <- function(bytes) {
  count <- length(grepRaw("\n", bytes, fixed = TRUE, all = TRUE))
  if (count == 0) count <- length(grepRaw("\r", bytes, fixed = TRUE, all = TRUE))
  if (count == 0 && length(bytes) == block_bytes) unreadable(long_line)
  count
}

# bzip2 records no size. But a stream put after the file's own is reached only if they are sound.
seal <- charToRaw("end of the bzip2 streams")

sealed_copy <- function(path) {
  copy <- tempfile()
  if (!file.copy(path, copy, copy.mode = FALSE)) unreadable("the temporary folder is full.")
  using(file(copy, "ab", raw = TRUE), function(to) writeBin(memCompress(seal, "bzip2"), to))
  copy
}

# Whether the `size` and `ending` of the unpacked bytes are what their packing promises.
is_whole <- function(path, packing, size, ending) {
  switch(packing,
    bzip2 = identical(ending, seal),
    zip = size %% 2^32 == zip_member(path)$Length %% 2^32,
    gzip = {
      stated <- sum(as.integer(bytes_at(path, file.size(path) - 4, 4)[1:4]) * 256^(0:3))
      # A file of many members, as from bgzip, gives the size of only the last.
      size %% 2^32 == stated || (stated <= size && identical(rev(ending)[1], charToRaw("\n")))
    },
    other = TRUE
  )
}
