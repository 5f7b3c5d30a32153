import Cabletrench.Draws.Forks
import Cabletrench.Draws.Path

/-! Works through a `blocks` step as the format describes it: the members, the totals, the splices and the forks. -/
namespace Cabletrench
variable {P : Problem}

structure BlockRecord where
  /-- Each is a vertex and then spans. -/
  chains : List (List Nat)
  prices : List Nat

/-- The halves of a block's chains. -/
abbrev Walks := List (List Half)

def Walks.top (walks : Walks) : Nat := walks.head!.head!.tail

def BlockRecord.walks (record : BlockRecord) (spans : Table (List Half)) : Check Walks := do
  insist (!record.chains.isEmpty) "a block has no chain"
  record.chains.mapM fun chain => do
    insist (2 ≤ chain.length) "a chain has no span"
    let (halves, _) ← chain.tail.foldlM (init := (#[], chain.head!)) fun (halves, here) span => do
      let some h := (spans span).find? (·.tail = here) | refuse s!"span {span} does not leave vertex {here}"
      return (halves.push h, h.head)
    return halves.toList

/-- The vertices other than the top, with any repeats that the format forbids. -/
def Walks.members (walks : Walks) : List Nat :=
  let ends := Std.HashSet.ofList (walks.flatMap fun walk => [walk.head!.tail, walk.getLast!.head])
  (ends.erase walks.top).toList ++ walks.flatMap fun walk => walk.tail.map (·.tail)

def adviseBlocks (size : Nat) (all : List Walks) : Check Blocks := do
  let count := all.length + 1
  let mut B : Blocks := ⟨count, .ofFn size fun _ => count, .blank count, {}⟩
  for (walks, b) in all.zipIdx 1 do
    let ⟨_, home, top, ofSpan⟩ := B
    insist (walks.top = 0 ∨ home walks.top < b) s!"the top {walks.top} is in no earlier block"
    let home ← walks.members.foldlM (init := home) fun home v => do
      insist (v ≠ 0 ∧ home v = count) s!"vertex {v} is in two blocks, or within a chain and elsewhere"
      return home.set v b
    let ofSpan ← walks.flatten.foldlM (init := ofSpan) fun ofSpan h => do
      insist (ofSpan h.span = 0) s!"span {h.span} is listed twice"
      return ofSpan.set h.span b
    B := ⟨count, home, top.set b walks.top, ofSpan⟩
  return B

def Blocks.totals (B : Blocks) (size : Nat) (own : Nat → Nat) : Totals :=
  let members := Table.group (upTo size) B.home
  (upTo B.count).foldr (init := ⟨.ofFn size own, .blank B.count⟩) fun b ⟨full, total⟩ =>
    let all := sum (members b) full
    ⟨full.modify (B.top b) (· + all), total.set b all⟩

namespace Streets

/-- A vertex where chains end, with those ends and their halves in the order of the list. -/
structure Crossroads where
  vertex : Nat
  ports : List (End × Half)

def crossroads (walks : Walks) : List Crossroads :=
  let ports := (walks.zipIdx 1).flatMap fun (walk, c) => [((c, false), walk.head!), ((c, true), walk.getLast!.back)]
  let byVertex := ports.groupByKey (·.2.tail)
  ports.filterMap fun (e, h) => let own := byVertex.getD h.tail []; if own.head!.1 = e then some ⟨h.tail, own⟩ else none

def adviseBlock (z : Streets P) (b : Nat) (walks : Walks) (prices : List Nat) : Check (Block z) := do
  let all := crossroads walks
  let isWaiver (h : Half) := P.edges.size ≤ h.span ∧ (P.point (max h.tail h.head)).role ≠ .root
  let isOpen := 1 < walks.length ∧ walks.any (·.any (isWaiver ·))
  let atTop := (all.headD ⟨0, []⟩).ports
  insist (!isOpen ∨ atTop.all (!·.1.2)) "a chain of an open block ends at its top"
  let forked := if isOpen then all.tail else all
  insist (prices.length = forked.length) "a block needs one price for each vertex where chains end"
  insist (isOpen ∨ prices.head! = 0) "the price at a top is not 0"
  let mut forks : Array Fork := #[default]
  let mut splices : Array (Chain z) := #[]
  for (⟨v, listed⟩, price) in forked.zip prices do
    let isTop := v = walks.top
    let ends := ((if isTop then [(0, true)] else []) ++ listed.map (·.1) : List End).toArray
    insist (3 ≤ ends.size) s!"fewer than three chains end at vertex {v}"
    let mut before := ends[0]!
    for place in [:ends.size - 2] do
      let isOwn := place = 0 ∧ !isTop
      let (demand, cables) := if isOwn then (z.demands.full v, z.cables.full v) else (0, 0)
      let next := 1 + walks.length + splices.size
      let isLast := place + 3 = ends.size
      forks := forks.push ⟨before, ends[place + 1]!, if isLast then ends[place + 2]! else (next, false), v, demand,
        cables, price, isOwn ∧ demand = 0⟩
      unless isLast do
        let (earlier, later) := (listed.map (·.2)).splitAt (listed.length - (ends.size - place - 2))
        splices := splices.push (← Chain.splice z b v earlier later (if · then 0 else demand) price)
        before := (next, true)
  let forkOf := (upTo (forks.size - 1)).foldl (fun all k => forks[k]!.ends.foldl (·.set ·.key k) all) ({} : Table Nat)
  let paths ← (walks.zipIdx 1).mapM fun (walk, c) =>
    let fork side := forks[forkOf (End.key (c, side))]!
    let (one, other) := (fork false, fork true)
    Chain.path z walk.head! walk.tail (if · then other.demand else one.demand) (if · then other.price else one.price)
  let chains := #[← Chain.supply z b (atTop.map (·.2))] ++ paths ++ splices
  return ⟨⟨chains⟩, ⟨forks⟩, chains.size, forks.size - 1, z.demands.total b, forkOf⟩

end Streets
end Cabletrench
