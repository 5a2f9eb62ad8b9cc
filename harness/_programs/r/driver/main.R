# One expression, so that R has read all of this file before a submission can read stdin().
# The driver looks names up in base alone, out of reach of whatever a submission defines or removes.
local(envir = new.env(parent = baseenv()), {
  for (path in list.files(Sys.getenv("HARNESS_R_DRIVER"), "[.]R$", full.names = TRUE)) {
    if (basename(path) != "main.R") eval(parse(path, keep.source = FALSE))
  }
  serve()
})
