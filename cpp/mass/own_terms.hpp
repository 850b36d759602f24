// The laboratory's own corrections and uncertainties, from the table `terms`.
//
// A term of a weight with a stated correction moves that correction. A term of an estimated weight
// is added to every load that holds the weight, so that it moves that weight's result and no other.
// A term of a difference is added to each load but the first.
//
// Sources and inputs are called "term: NAME". No name that a user chooses can then be mistaken for
// one of masscal's own sources, or for the header of a table.
#pragma once

#include "mass/model_parts.hpp"

namespace masscal {

void add_own_terms(const ModelParts& parts);

}  // namespace masscal
