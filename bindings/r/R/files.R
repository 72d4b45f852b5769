# Saved models, and the folders of simulation studies.

write_mic <- function(object, path) {
  check_model(object)
  writeBin(charToRaw(with_recipes(object)), path)
  invisible(object)
}

read_mic <- function(path) {
  if (dir.exists(path)) path <- file.path(path, "model.json")
  if (!file.exists(path)) fail("there is no file ", path)
  bytes <- readBin(path, "raw", file.size(path))
  if (any(bytes == 0) || !validUTF8(rawToChar(bytes))) fail(path, " is not a saved model (it is not text)")
  new_model(native(.Call(C_open_saved, utf8(rawToChar(bytes)), utf8(path))))
}

read_study <- function(folder, table = c("summary", "comparison", "times")) {
  file <- paste0(one_of(table, c("summary", "comparison", "times")), ".csv")
  path <- file.path(folder, file)
  if (!file.exists(path)) fail(folder, " has no ", file, "; it must be a study's folder with that table")
  rows <- utils::read.csv(path, colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8")
  for (name in names(rows)) {
    # The apostrophe is there to keep a spreadsheet from running the text.
    values <- sub("^'(?=[-=+@])", "", rows[[name]], perl = TRUE)
    rows[[name]] <- if (name %in% c("scenario", "method", "term")) {
      factor(values, unique(values))
    } else if (all(values %in% c("true", "false", NA)) && !all(is.na(values))) {
      values == "true"
    } else {
      utils::type.convert(values, as.is = TRUE, na.strings = character())
    }
  }
  rows
}
