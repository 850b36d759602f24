// What every PDF has, whichever template arranges it: its properties, the mark of a draft, and the
// attached files.
#let certificate = json("certificate.json")
#set document(title: certificate.identity, author: certificate.laboratory)
#set text(
  lang: certificate.language,
  region: if certificate.region.len() == 2 { certificate.region },
)
#set page(
  paper: certificate.paper,
  foreground: if certificate.mark != "" {
    rotate(-50deg, text(72pt, weight: "bold", fill: rgb(190, 0, 0, 18%), certificate.mark))
  },
)

#include "template.typ"

#for file in json("attachments.json") {
  pdf.attach(
    file.name,
    read(file.stored, encoding: none),
    relationship: file.relationship,
    mime-type: file.media_type,
    description: file.description,
  )
}
