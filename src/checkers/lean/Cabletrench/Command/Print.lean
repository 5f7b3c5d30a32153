import Cabletrench.Command.Wording

/-! Prints the `Problem` that the theorem is about, as JSON Lines with the names of its fields. -/
namespace Cabletrench.Command

/-- With all its digits. Each number that was read has a power of 2 below the line, so they end. -/
def exact (x : Rat) : String := pointed (x.num * 5 ^ x.den.log2) x.den.log2

def string (name : String) : String := "\"" ++ Read.spell ((name.replace "\\" "\\\\").replace "\"" "\\\"") ++ "\""

def list (items : List String) : String := s!"[{",".intercalate items}]"
def object (members : List (String × String)) : String :=
  "{" ++ ",".intercalate (members.map fun (name, value) => s!"\"{name}\":{value}") ++ "}"
def limit (most : Option Nat) : String := most.elim "null" toString

def tariff (t : Tariff) : String :=
  object [("largest", exact t.largest),
    ("sizes", list (t.sizes.map fun (holds, price) => list [toString holds, exact price]))]

def printPoint (v : Nat) (name : String) (p : Point) : String :=
  let role := match p.role with | .junction => "junction" | .terminal => "terminal" | .root => "root"
  object [("point", toString v), ("name", string name), ("role", string role), ("endpoint", toString p.endpoint),
    ("cables", toString p.cables), ("openingCost", exact p.openingCost), ("revenue", p.revenue.elim "null" exact),
    ("capacity", limit p.capacity), ("maxOnward", limit p.maxOnward), ("reach", p.reach.elim "null" exact)]

/-- The later edges that cross `e`, and each edge that meets it, with the end at which it does. -/
def crossings (P : Problem) (e : Nat) : List (String × String) :=
  let all := List.range P.edges.size
  let meeting (f v : Nat) :=
    let how :=
      match P.meets e f v with | .apart => none | .left => some "left" | .right => some "right" | .along => some "along"
    how.map fun how => list [toString f, toString v, string how]
  [("crosses", list ((all.filter fun f => e < f && P.crosses e f).map toString)),
   ("meets", list (all.flatMap fun f => [(P.edge f).one, (P.edge f).other].filterMap (meeting f)))]

def printEdge (P : Problem) (e : Nat) : String :=
  let edge := P.edge e
  object ([("edge", toString e), ("one", toString edge.one), ("other", toString edge.other),
    ("cable", exact edge.cable), ("trench", exact edge.trench), ("required", toString edge.required),
    ("drop", toString edge.drop), ("ducted", toString edge.ducted),
    ("maxCables", limit edge.maxCables)] ++ if P.noCrossings then crossings P e else [])

def print (P : Problem) (names : List String) : IO Unit := do
  IO.println (object [("cablePrice", exact P.cablePrice), ("trenchPrice", tariff P.trenchPrice),
    ("dropPrice", tariff P.dropPrice), ("sizeCost", tariff P.sizeCost), ("maxRoots", limit P.maxRoots),
    ("noCrossings", toString P.noCrossings)])
  for (name, v) in names.zipIdx 1 do IO.println (printPoint v name (P.point v))
  for e in [0:P.edges.size] do IO.println (printEdge P e)

end Cabletrench.Command
