"""What the rules charge for less usual ways to read a phrase. Skipping a meaningful word costs 5."""

# A condition goes with the nearest noun, other things being equal.
DISTANCE_COST = 0.06
# For a condition after a main verb, and for a phrase with a main verb inside another.
AFTER_CLAUSE_COST, CLAUSE_COST = 0.35, 1.2
# For a clause whose object has moved to the front.
GAP_COST = 0.15
# For following a predicate against its name, and for that after a participle that may be active or passive.
WRONG_WAY_COST, DOUBTFUL_WAY_COST = 1.0, 0.45
# For each tenfold by which a predicate is rarer than another that the words fit.
RARITY_COST = 0.06
# For a named thing that takes no part in such links.
FOREIGN_COST = 0.7
# For taking a verb to mean no more than its preposition, and for a value of another column than the verb's.
LIGHT_VERB_COST, OTHER_COLUMN_COST = 0.5, 1.6
# For an unnamed link to or from "things".
VAGUE_LINK_COST = 1.5
# A word that names a class, as "state" does, is less likely the predicate of that name.
KIND_DOUBT = 0.4
HELPER_COST, COMPOUND_COST, MISMATCH_COST = 2.5, 0.3, 1.2
# For "capitals" of nothing in particular, and for "the highest point" as that of each of several things.
BARE_RELATION_COST, ONE_OF_MANY_COST = 0.35, 1.4
# For a property with no owner, and for one that a verb names.
NO_OWNER_COST, VERB_VALUE_COST = 0.9, 0.25
