\name{write_mic}
\alias{write_mic}
\alias{read_mic}
\title{Exchange a Model with Python and the Command Line}
\description{
Writes and reads the JSON that Python's \code{micglm}, \code{study fit --out} and \code{study predict} use.
}
\usage{
write_mic(object, path)

read_mic(path)
}
\arguments{
\item{object}{A model.}
\item{path}{A file. \code{read_mic} also takes a folder with a \code{model.json}.}
}
\details{
The file has no rows of data, so a model that is read from it has no fitted values, residuals or
covariance. Its names are the file's, such as \code{sex=male}. \code{\link{saveRDS}} keeps everything.

It predicts from the plain columns, and computes \code{factor}, \code{I}, \code{abs}, \code{exp},
\code{sqrt}, logarithms, \code{poly}, \code{ns} and \code{bs} again. Any other selected term, such as an
ordered factor, needs
its column of the model matrix, under the same name.
}
\value{The model.}
\examples{
path <- tempfile(fileext = ".json")
write_mic(mic(mpg ~ log(wt) + log(hp) + drat, mtcars), path)
predict(read_mic(path), head(mtcars))
}
