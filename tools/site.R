# Builds the pkgdown site in build/site from the installed package, with no network.

options(pkgdown.internet = FALSE)

# To link to another package, downlit looks for its site on the web, unless its cache says that
# there is none. Such links then go to rdrr.io.
sources <- c("README.md", Sys.glob(c("man/*.Rd", "vignettes/*.Rmd", "docs/*.md")))
text <- unlist(lapply(sources, readLines))
mentioned <- unlist(regmatches(text, gregexpr("[[:alnum:].]+(?=::)", text, perl = TRUE)))
cache <- file.path(tempdir(), "downlit")
dir.create(cache)
Sys.setenv(RMARKDOWN_PREVIEW_DIR = tempdir())
for (package in union(.packages(all.available = TRUE), mentioned)) {
  saveRDS(NULL, file.path(cache, package))
}

pkgdown::build_site(install = FALSE, new_process = FALSE, preview = FALSE)

# The README links to the pages under docs/, which pkgdown does not look for.
site <- pkgdown::as_pkgdown(".")
dir.create("build/site/docs", showWarnings = FALSE)
invisible(file.copy(Sys.glob("docs/*.svg"), "build/site/docs", overwrite = TRUE))
for (page in Sys.glob("docs/*.md")) {
  lines <- readLines(page)
  html <- system2("pandoc", "--from=gfm", input = lines[-1], stdout = TRUE)
  data <- list(pagetitle = sub("^# ", "", lines[1]), body = paste(html, collapse = "\n"))
  pkgdown::render_page(site, "title-body", data, sub("md$", "html", page))
}
