import Cabletrench.Search.Steps

/-! `share` and `gather`. A district's search loses no solution without dead ends, unless it costs a cutoff. -/
namespace Cabletrench

/-- The search in a district. No open node may have an arc of `remove` into a `watched` vertex. -/
def districtSearch (rules : Rules) (watched : List Nat) (remove : Ids) : Search Node Step Tree where
  has S N x := N.Solves S ∧ N.Tidy S ∧ N.cost S ≤ x
  spared S := ∀ u ∈ watched, ¬remove.contains (S.pick u).id
  leave N := do
    let ⟨gone⟩ ← needAll watched (fun u => u ∈ N.vertices ∧ ∀ a ∈ N.into u, ¬remove.contains a.id)
      (s!"an open node still has a removed arc into vertex {N.name ·}")
    return ⟨fun S _ has u listed => (gone u listed).2 _ (has.1.picks u (gone u listed).1)⟩
  step N
    | .bound claim remove => do
      let ⟨(M, cutoff), leaves⟩ ← N.bound { rules with unit := 1 } claim remove
      return ⟨.tighten claim.value cutoff M, fun S x ⟨solves, tidy, _⟩ => by
        have := leaves S solves tidy
        simp only [Move.Keeps] at this ⊢; grind⟩
    | .branch vertex arcs => do
      let ⟨children, covers⟩ ← N.branch vertex arcs
      return ⟨.branch children, fun S x ⟨solves, tidy, cheap⟩ =>
        let ⟨M, member, solves, stays, same⟩ := covers S solves
        ⟨M, member, solves, stays tidy, same ▸ cheap⟩⟩
    | .close => pure ⟨.close none, fun _ _ _ => by simp [Move.Keeps]⟩
    | _ => refuse "a district has only bound, branch and close steps"

/-- A district whose search is over. -/
structure District (node : Part → Node) (remove : Ids) where
  part : Part
  watched : List Nat
  bounds : Bounds
  inside : ∀ u ∈ watched, u ∈ upTo part.size
  holds : ∀ T, (node part).Solves T → Below bounds.low ((node part).cost T)
    ∧ ∀ u ∈ watched, remove.contains (T.pick u).id → Below bounds.rest ((node part).cost T)

def District.search (rules : Rules) (node : Part → Node) (remove : Ids) (part : Part) (watched : List Nat)
    (script : Script Step) : Check (District node remove) := do
  let N := node part
  let ⟨terminals⟩ ← needAll watched (fun u => u ∈ upTo part.size ∧ ¬N.isJunction u)
    (s!"a removed arc enters vertex {N.name ·}, which is no terminal")
  let ⟨bounds, holds⟩ ← (districtSearch rules watched remove).explore Search.deepest N script
  return ⟨part, watched, bounds, fun u listed => (terminals u listed).1, fun T solves => by
    obtain ⟨U, solves, same, cheap, tidy⟩ := solves.tidy
    obtain ⟨low, rest⟩ := holds U _ ⟨solves, tidy, cheap⟩
    exact ⟨low, fun u listed lost => rest.resolve_left fun spared =>
      spared u listed (same u (terminals u listed).2 ▸ lost)⟩⟩

/-- A sum of bounds: that of those which are finite, and the number of the others. -/
structure Total where
  known : Int
  unknown : Nat

def Total.of {ι : Type} (items : List ι) (bound : ι → Option Int) : Total :=
  ⟨∑ i ∈ items, (bound i).getD 0, ∑ i ∈ items, if bound i = none then 1 else 0⟩

/-- With `new` in place of the term `old`. -/
def Total.replacing (t : Total) (old new : Option Int) : Option Int :=
  if t.unknown = (if old = none then 1 else 0) then new.map (t.known - old.getD 0 + ·) else none

theorem Total.known_le {ι : Type} {items : List ι} {bound : ι → Option Int} {cost : ι → Int}
    (each : ∀ i ∈ items, Below (bound i) (cost i)) (finite : (Total.of items bound).unknown = 0) :
    (Total.of items bound).known ≤ sum items cost := by
  induction items with
  | nil => simp [Total.of]
  | cons i rest ih =>
    have own := each i (by simp)
    have := ih fun j member => each j (by simp [member])
    clear each ih
    simp only [Total.of, sum_cons] at *
    cases is : bound i <;> grind

theorem Total.replacing_below {ι : Type} {items : List ι} {bound : ι → Option Int} {cost : ι → Int} {i : ι}
    {new : Option Int} (each : ∀ i ∈ items, Below (bound i) (cost i)) (member : i ∈ items) (own : Below new (cost i)) :
    Below ((Total.of items bound).replacing (bound i) new) (sum items cost) := by
  obtain ⟨before, after, rfl⟩ := List.append_of_mem member
  have := known_le (items := before ++ after) (bound := bound) (cost := cost) (by grind)
  clear each
  simp only [Total.of, replacing, sum_append, sum_cons] at *
  cases new <;> grind

namespace Node

/-- The copies of a district, its own vertices first. `taken` has the sum of the shares of each arc. -/
def districtPart (N : Node) (rules : Rules) (places taken : Places) (own : List Nat) (record : DistrictRecord) :
    Check Part := do
  let border ← N.findVertices places record.border
  let shares : Places := .ofList (record.arcs.zip record.shares).toList
  insist ((∑ v ∈ border, (N.into v).countP fun a => a.kind ≠ .unused && shares.contains a.id) = record.arcs.size)
    "a district has a share of an arc that does not enter its border"
  return .of (own.map (fun v => { N.wholeCopy v with rebate := fun a => a.rebate + taken.getD a.id 0 })
    ++ border.map fun v => ⟨v, 0, (shares.getD ·.id 0), fun _ => 0,
      if (N.unusedArc v).isSome then [] else [.free (2 * rules.edges + 2 * (N.name v - 1) + 1)]⟩)

/-- The sum of the shares of each arc. -/
def sharesTaken (N : Node) (records : List DistrictRecord) : Check Places := do
  let taken : Places := records.foldl (init := {}) fun taken record =>
    (record.arcs.zip record.shares).foldl (fun taken (id, share) => taken.insert id (taken.getD id 0 + share)) taken
  for v in N.vertices do
    insist (!N.isOptional v) s!"vertex {N.name v} may be left out"
    for a in N.into v do
      insist (a.rebate ≤ a.dig ∨ !N.isJunction v) s!"a dead end at arc {a.id} could pay"
      insist (taken[a.id]?.all (· + a.rebate ≤ a.dig)) s!"the shares of arc {a.id} exceed its cost"
  return taken

def gather (N : Node) (unit : Nat) {node : Part → Node} {remove : Ids} (districts : List (District node remove))
    (divides : N.Divides (districts.map (·.part)) node) (cutoff : Int) :
    Check {value // ∀ S, N.Solves S → Below value (N.cost S)
      ∧ ∀ v ∈ N.vertices, remove.contains (S.pick v).id → cutoff ≤ N.cost S} := do
  let ⟨positive⟩ ← need (0 < unit) "the unit is 0"
  let ⟨units⟩ ← N.needUnits unit
  let total := Total.of districts (·.bounds.low)
  let ⟨enough⟩ ← needAll districts (fun g => g.watched ≠ [] →
    ∃ b ∈ total.replacing g.bounds.low g.bounds.rest, cutoff ≤ up unit (N.constant + b)) fun _ =>
      "removing the arcs is not justified"
  let watched := Std.HashSet.ofList (districts.flatMap fun g => g.watched.map fun u => (g.part.copy u).vertex)
  let ⟨covered⟩ ← needAll N.vertices (fun v => ∀ a ∈ N.into v, remove.contains a.id → watched.contains v)
    (s!"no district owns vertex {N.name ·}")
  return ⟨if total.unknown = 0 then up unit (N.constant + total.known) else none, fun S h => by
    refine ⟨?_, fun v member lost => ?_⟩
    · split
      next finite =>
        refine below_some.2 (h.round positive units fun _ h => ?_)
        obtain ⟨T, cheap, each⟩ := divides _ h
        rw [sum_map] at cheap
        exact Int.le_trans (Int.add_le_add_left
          (Total.known_le (fun g listed => (g.holds _ (each _ (List.mem_map_of_mem listed)).1).1) finite) _) cheap
      next => simp
    · obtain ⟨g, listed, u, own, rfl⟩ : ∃ g ∈ districts, ∃ u ∈ g.watched, (g.part.copy u).vertex = v := by
        simpa [watched] using covered v member _ (h.picks v member) lost
      obtain ⟨b, replaced, enough⟩ := enough g listed (List.ne_nil_of_mem own)
      refine Int.le_trans enough (h.round positive units fun _ h => ?_)
      obtain ⟨T, cheap, each⟩ := divides _ h
      rw [sum_map] at cheap
      obtain ⟨solves, ids⟩ := each _ (List.mem_map_of_mem listed)
      exact Int.le_trans (Int.add_le_add_left (Total.replacing_below (cost := fun g => (node g.part).cost (T g.part))
        (fun g listed => (g.holds _ (each _ (List.mem_map_of_mem listed)).1).1) listed
        ((g.holds _ solves).2 u own (ids u (g.inside u own) ▸ lost)) b replaced) _) cheap⟩

def share (N : Node) (rules : Rules) (records : List DistrictRecord) (scripts : List (Script Step)) (gatherLine : Nat)
    (cutoff : Int) (remove : Array Nat) : Check {move : Move Node // ∀ x, N.Attains x → move.Keeps Attains x} := do
  let places := N.places
  let owns ← N.partition places (records.map (·.own))
  let taken ← N.sharesTaken records
  let D := N.cableDistances
  let ⟨nearer⟩ ← N.needNearer D
  let ⟨closed⟩ ← needAll N.vertices (fun v => ∀ a ∈ N.into v, a.kind ≠ .unused → D a.tail < far → D v < far)
    (s!"vertex {N.name ·} is too far")
  let remove ← placed gatherLine "gather" (N.findArcs remove)
  let districts ← (owns.zip (records.zip scripts)).mapM fun (own, record, script) => do
    let part ← N.districtPart rules places taken own record
    let watched := (upTo own.length).filter fun u => (N.into (part.copy u).vertex).any (remove.contains ·.id)
    placed gatherLine "gather" (District.search rules (N.part D false) remove part watched script)
  let ⟨divides⟩ ← N.needDivides ⟨D, nearer, closed⟩ false (districts.map (·.part))
  let ⟨value, holds⟩ ← placed gatherLine "gather" (N.gather rules.unit districts divides cutoff)
  return ⟨.tighten value (if remove.isEmpty then none else cutoff) (N.without fun _ a => remove.contains a.id),
    fun x ⟨S, solves, cheap⟩ => by
      refine ⟨(holds S solves).1.mono cheap, ?_⟩
      by_cases some : ∃ v ∈ N.vertices, remove.contains (S.pick v).id
      · obtain ⟨v, member, lost⟩ := some
        refine .inl ⟨cutoff, if_neg fun empty => ?_, Int.le_trans ((holds S solves).2 v member lost) cheap⟩
        simp [Std.HashSet.contains_of_isEmpty empty] at lost
      · exact .inr ⟨S, solves.without fun v member lost => some ⟨v, member, lost⟩, cheap⟩⟩

end Node
end Cabletrench
