# Builds the pkgdown site in build/site from the installed package, with no network.

options(pkgdown.internet = FALSE)

# To link to another package, downlit looks for its site on the web, unless its cache says that
# there is none. Such links then go to rdrr.io.
sources <- c("README.md", list.files(c("man", "vignettes"), "\\.(Rd|Rmd)$", full.names = TRUE))
text <- unlist(lapply(sources, readLines))
mentioned <- unlist(regmatches(text, gregexpr("[[:alnum:].]+(?=::)", text, perl = TRUE)))
cache <- file.path(tempdir(), "downlit")
dir.create(cache)
Sys.setenv(RMARKDOWN_PREVIEW_DIR = tempdir())
for (package in union(.packages(all.available = TRUE), mentioned)) {
  saveRDS(NULL, file.path(cache, package))
}

pkgdown::build_site(install = FALSE, new_process = FALSE, preview = FALSE)

# The README links to these.
invisible(file.copy("docs", "build/site", recursive = TRUE))
