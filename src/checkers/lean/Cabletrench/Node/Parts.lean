import Cabletrench.Node.Lookup

/-!
Cutting a node into parts whose costs add up. `split`, `share` and the renumbering after vertices
have gone all rest on this: each part copies some vertices, and the copies of a vertex share its
cables and the trench costs of its arcs.
-/
namespace Cabletrench

structure Copy where
  (vertex cables : Nat)
  (dig rebate : Arc → Nat)
  /-- Arcs that it gains, which can only lower a bound. -/
  more : List Arc
  deriving Inhabited

def Node.wholeCopy (N : Node) (v : Nat) : Copy := ⟨v, N.cables v, (·.dig), (·.rebate), []⟩

structure Part where
  size : Nat
  copy : Table Copy
  places : Node.Places

def Part.of (copies : List Copy) : Part :=
  ⟨copies.length, ⟨(default :: copies).toArray⟩, .ofList ((copies.map (·.vertex)).zipIdx 1)⟩

/-- The copy of `v`, or 0 if there is none. -/
def Part.placeOf (p : Part) (v : Nat) : Nat :=
  let u := p.places.getD v 0
  if u ∈ upTo p.size ∧ (p.copy u).vertex = v then u else 0

def Part.copies (p : Part) : List Copy := (upTo p.size).map p.copy

/-- Lower bounds on distances, which are `far` only where no path leads. -/
structure Node.Distances (N : Node) where
  D : Table Nat
  nearer : N.Nearer D
  closed : ∀ v ∈ N.vertices, ∀ a ∈ N.into v, a.kind ≠ .unused → D a.tail < far → D v < far

def Node.noDistances (N : Node) : N.Distances :=
  ⟨.blank 0, by simp [Node.Nearer], by simp [far]⟩

/-- An arc from outside leaves the source instead. -/
def Part.move (p : Part) (D : Table Nat) (c : Copy) (a : Arc) : Option Arc :=
  let priced := { a with dig := c.dig a, rebate := c.rebate a }
  let place := p.placeOf a.tail
  if place ≠ 0 then priced.from place 0 else if D a.tail < far then priced.from 0 (D a.tail) else none

def Node.part (N : Node) (D : Table Nat) (keepsLimit : Bool) (p : Part) : Node where
  size := p.size
  name := .ofFn p.size fun u => N.name (p.copy u).vertex
  cables := .ofFn p.size fun u => (p.copy u).cables
  into := .ofFn p.size fun u => (p.copy u).more ++ (N.into (p.copy u).vertex).filterMap (p.move D (p.copy u))
  constant := 0
  openings := if keepsLimit then N.openings else none

def Part.restrict (p : Part) (D : Table Nat) (S : Tree) : Tree where
  pick u := (p.move D (p.copy u) (S.pick (p.copy u).vertex)).getD default
  dist u := if u = 0 then 0 else S.dist (p.copy u).vertex
  rank u := if u = 0 then 0 else S.rank (p.copy u).vertex

def Copy.cost (c : Copy) (S : Tree) : Int :=
  (c.dig (S.pick c.vertex) : Int) - c.rebate (S.pick c.vertex) + c.cables * S.dist c.vertex

namespace Node
variable {N : Node} {S : Tree} {p : Part}

theorem Solves.moved (h : N.Solves S) (d : N.Distances) (c : Copy) {v : Nat} (member : v ∈ N.vertices) :
    ∃ a, p.move d.D c (S.pick v) = some a ∧ a.id = (S.pick v).id ∧ a.kind = (S.pick v).kind
      ∧ a.t = c.dig (S.pick v) - c.rebate (S.pick v) ∧ a.tail = p.placeOf (S.pick v).tail
      ∧ a.s = (S.pick v).s + if a.tail = 0 then d.D (S.pick v).tail else 0 := by
  have reached : ∀ v ≤ N.size, S.Uses v → d.D v < far :=
    h.outward (by simp [d.nearer.1, far]) fun v member => by
      have := d.closed v member _ (h.picks v member)
      tree_grind
  have := reached _ (h.hangs v member).1 (h.hangs v member).2.1
  by_cases p.placeOf (S.pick v).tail = 0 <;> simp [Part.move, *, Arc.from, Arc.t]

theorem Solves.restrict (h : N.Solves S) (d : N.Distances) (keepsLimit : Bool)
    (inside : ∀ u ∈ upTo p.size, (p.copy u).vertex ∈ N.vertices)
    (once : ((upTo p.size).map fun u => (p.copy u).vertex).Nodup) :
    (N.part d.D keepsLimit p).Solves (p.restrict d.D S) := by
  have moved u (member : u ∈ upTo p.size) := h.moved (p := p) d (p.copy u) (inside u member)
  refine ⟨rfl, fun u member => ?_, fun u member => ?_, fun most limit => ?_⟩
  · obtain ⟨a, move, _⟩ := moved u member
    have : u ≤ p.size := (mem_upTo.1 member).2
    simp only [part, Part.restrict, Table.get_ofFn, this, move, if_true, List.mem_append, List.mem_filterMap]
    exact .inr ⟨_, h.picks _ (inside u member), move⟩
  · obtain ⟨a, move, _, kind, _, tail, s⟩ := moved u member
    obtain ⟨within, used, rank, long, unused⟩ := h.hangs _ (inside u member)
    have := h.nearer d.nearer _ within used
    have : u ≠ 0 := by grind [mem_upTo]
    simp only [Tree.Hangs, Tree.Uses, Part.restrict, move, Option.getD_some, part, this, if_false]
    by_cases outside : a.tail = 0
    · grind
    · have ⟨copied, same⟩ : a.tail ∈ upTo p.size ∧ (p.copy a.tail).vertex = (S.pick (p.copy u).vertex).tail := by
        grind [Part.placeOf]
      obtain ⟨b, move, _, kind, _⟩ := moved _ copied
      have := mem_upTo.1 (inside _ copied)
      have := mem_upTo.1 copied
      simp only [move, Option.getD_some]
      tree_grind
  · refine Int.le_trans ?_ (h.openings most (by grind [part]))
    calc _ = ∑ v ∈ (upTo p.size).map fun u => (p.copy u).vertex, if v ∈ N.vertices then (S.pick v).opens else 0 := by
          rw [sum_map]
          refine sum_congr fun u member => ?_
          obtain ⟨a, move, _, kind, _⟩ := moved u member
          simp [Part.restrict, move, Arc.opens, kind, inside u member]
      _ ≤ _ := by rw [← sum_part (nodup_upTo _) once]; exact sum_le_sum (by grind [Arc.opens])

/-- Each solution gives each part one with the same arcs, and they cost no more in all. -/
def Divides (N : Node) (parts : List Part) (node : Part → Node) : Prop :=
  ∀ S, N.Solves S → ∃ T : Part → Tree, N.constant + (∑ p ∈ parts, (node p).cost (T p)) ≤ N.cost S
    ∧ ∀ p ∈ parts, (node p).Solves (T p) ∧ ∀ u ∈ upTo p.size, ((T p).pick u).id = (S.pick (p.copy u).vertex).id

theorem Solves.copies_cost (h : N.Solves S) {copies : List Copy} (inside : ∀ c ∈ copies, c.vertex ∈ N.vertices)
    (cables : ∀ v ∈ N.vertices, sum (Table.group copies (·.vertex) v) (·.cables) ≤ N.cables v)
    (trenches : ∀ v ∈ N.vertices, ∀ a ∈ N.into v, sum (Table.group copies (·.vertex) v) (·.dig a) + a.rebate
      ≤ sum (Table.group copies (·.vertex) v) (·.rebate a) + a.dig) :
    N.constant + sum copies (·.cost S) ≤ N.cost S := by
  have : sum copies (·.cost S) = ∑ v ∈ N.vertices, sum (Table.group copies (·.vertex) v) (·.cost S) := by
    rw [Table.sum_groups]
    exact sum_congr (by grind)
  refine this ▸ Int.add_le_add_left (sum_le_sum fun v member => ?_) _
  have cables := Int.mul_le_mul_of_nonneg_left (Int.ofNat_le.2 (cables v member))
    (h.dist_nonneg v (mem_upTo.1 member).2)
  have trenches := Int.ofNat_le.2 (trenches v member _ (h.picks v member))
  rw [sum_congr (g := fun c => (c.dig (S.pick v) : Int) - c.rebate (S.pick v) + S.dist v * c.cables)
    (by grind [Copy.cost])]
  simp only [Int.natCast_add, sum_toInt] at cables trenches
  rw [sum_add, sum_sub, ← mul_sum]
  grind [Arc.t]

def needDivides (N : Node) (d : N.Distances) (keepsLimit : Bool) (parts : List Part) :
    Check (Fact (N.Divides parts (N.part d.D keepsLimit))) := do
  let copies := parts.flatMap (·.copies)
  let ⟨inside⟩ ← needAll copies (·.vertex ∈ N.vertices) fun _ => "a part has a vertex that the node lacks"
  let ⟨once⟩ ← needAll parts (fun p => distinct ((upTo p.size).map fun u => (p.copy u).vertex))
    fun _ => "a part lists a vertex twice"
  let of := Table.group copies (·.vertex)
  let ⟨cables⟩ ← needAll N.vertices (fun v => sum (of v) (·.cables) ≤ N.cables v)
    fun v => s!"the cables of vertex {N.name v} are counted twice"
  let ⟨trenches⟩ ← needEach N.vertices fun v => needAll (N.into v)
    (fun a => sum (of v) (·.dig a) + a.rebate ≤ sum (of v) (·.rebate a) + a.dig) (s!"arc {·.id} is paid twice")
  return ⟨fun S h => by
    have within p (listed : p ∈ parts) u (member : u ∈ upTo p.size) : (p.copy u).vertex ∈ N.vertices :=
      inside _ (List.mem_flatMap.2 ⟨p, listed, List.mem_map_of_mem member⟩)
    refine ⟨(·.restrict d.D S), ?_, fun p listed =>
      ⟨h.restrict d keepsLimit (within p listed) (nodup_of_distinct (once p listed)), fun u member => ?_⟩⟩
    · refine Int.le_trans (Int.add_le_add_left ?_ _) (h.copies_cost inside cables trenches)
      rw [sum_flatMap]
      refine sum_le_sum fun p listed => ?_
      simp only [cost, part, Int.zero_add, Part.copies, sum_map]
      refine sum_le_sum fun u member => ?_
      obtain ⟨a, move, _, _, t, _⟩ := h.moved (p := p) d (p.copy u) (within p listed u member)
      have := mem_upTo.1 member
      simp [Part.restrict, move, t, Copy.cost, this.2, Nat.ne_of_gt this.1]
    · obtain ⟨a, move, id, _⟩ := h.moved (p := p) d (p.copy u) (within p listed u member)
      simp [Part.restrict, move, id]⟩

/-- Numbers the vertices anew, without those that are gone. -/
def compact (N : Node) : Check (Reduced N) := do
  let p := Part.of ((N.vertices.filter (N.name · ≠ 0)).map N.wholeCopy)
  let ⟨divides⟩ ← N.needDivides N.noDistances true [p]
  return ⟨{ N.part N.noDistances.D true p with constant := N.constant }, fun S h => by
    obtain ⟨T, cheap, solves⟩ := divides S h
    exact ⟨T p, { (solves p (by simp)).1 with }, by simpa [cost, part] using cheap⟩⟩

end Node
end Cabletrench
