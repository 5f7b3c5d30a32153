import Cabletrench.Layout.Feeds

/-! Testing that a layout is valid. -/
namespace Cabletrench
variable {P : Problem} {L : Layout}

instance (v : Nat) (feed : Feed) : Decidable (P.WellFed L v feed) := by unfold Problem.WellFed; split <;> infer_instance

/-- An edge, with one of its ends and the other. -/
structure Stretch where
  (edge near far : Nat)

/-- One of the walks, each given by its last edge and the vertex that it has come to, can go on by the stretch. -/
def Stretch.follows (s : Stretch) (walks : List (Nat × Nat)) : Bool := walks.any fun (f, v) => v = s.near && f ≠ s.edge

/-- All walks by the stretches that never turn straight back. It need not be proven, as it is checked. -/
partial def walksOn (walks : List (Nat × Nat)) (stretches : List Stretch) : List (Nat × Nat) :=
  let (next, left) := stretches.partition (·.follows walks)
  if next.isEmpty then walks else walksOn (next.map (fun s => (s.edge, s.far)) ++ walks) left

/-- No string crosses `e`: what runs along it from the left never leaves it to the right. -/
def Problem.needNoString (P : Problem) (L : Layout) (dug : List Stretch)
    (all : ∀ f v w, P.Digs L f → (P.edge f).Joins v w → ⟨f, v, w⟩ ∈ dug) (e : Nat) :
    Check (Fact (∀ f v w, P.Digs L f → (P.edge f).Joins v w → P.meets e f v = .left → f ≠ e
      → ¬P.LeavesRight L e [f, e] v)) := do
  let near := dug.filter fun s => P.meets e s.edge s.near ≠ .apart
  let going (how : Meeting) := near.filter fun s => P.meets e s.edge s.near = how
  have walks := walksOn ((going .left).map fun s => (s.edge, s.near)) (going .along)
  let ⟨left, along, right⟩ ← need ((∀ s ∈ going .left, (s.edge, s.near) ∈ walks)
    ∧ (∀ s ∈ going .along, s.follows walks → (s.edge, s.far) ∈ walks) ∧ ∀ s ∈ going .right, ¬s.follows walks)
    s!"the layout has a string across edge {e}"
  have goes {f v w how} (dug : P.Digs L f) (joins : (P.edge f).Joins v w) (meets : P.meets e f v = how)
    (some : how ≠ .apart) : ⟨f, v, w⟩ ∈ going how := by simp [going, near, all f v w dug joins, meets, some]
  have follows {used : List Nat} {f v w} (fresh : f ∉ used) :
      (∃ g ∈ used, (g, v) ∈ walks) → Stretch.follows ⟨f, v, w⟩ walks :=
    fun ⟨_, listed, walk⟩ => List.any_eq_true.2 ⟨_, walk, by simpa using ne_of_mem_of_not_mem listed fresh⟩
  return ⟨fun f v w dug joins meets _ leaves => by
    have start : ∃ g ∈ [f, e], (g, v) ∈ walks := ⟨f, .head _, left _ (goes dug joins meets (by simp))⟩
    clear joins meets
    generalize [f, e] = used at leaves start
    induction leaves with
    | here fresh dug joins meets => exact right _ (goes dug joins meets (by simp)) (follows fresh start)
    | later fresh dug joins meets _ ih =>
      exact ih ⟨_, .head _, along _ (goes dug joins meets (by simp)) (follows fresh start)⟩⟩

def Problem.needValid (P : Problem) (L : Layout) : Check (Fact (P.Valid L)) := do
  let children := Table.group P.vertices L.parent
  let dug := P.vertices.filterMap fun v => (L.feed v).edge?
  have isDug e : e ∈ dug ↔ P.Digs L e := by simp [dug, P.digs_iff]
  let isListed := Std.HashSet.ofList dug
  let ⟨fed⟩ ← needAll P.vertices (fun v => P.WellFed L v (L.feed v))
    fun v => if L.feed v = .unused then s!"the layout misses vertex {v}"
      else s!"the layout may not feed vertex {v} so, or not with so many cables"
  let ⟨load⟩ ← needAll P.vertices (fun v => L.load v = (P.point v).cables + sum (children v) L.load)
    (s!"the load of vertex {·} is wrong")
  let ⟨required⟩ ← needAll (List.range P.edges.size) (fun e => (P.edge e).required → isListed.contains e)
    (s!"the layout misses the required edge {·}")
  let ⟨roots⟩ ← need (∀ most ∈ P.maxRoots, (∑ v ∈ P.vertices, if L.feed v = .opened then 1 else 0) ≤ most)
    "the layout opens too many roots"
  let ⟨onward⟩ ← needAll P.vertices (fun v => ∀ most ∈ (P.point v).maxOnward, (∑ _c ∈ children v, 1) ≤ most)
    (s!"too many edges of the layout lead away from vertex {·}")
  let ⟨reach⟩ ← needAll P.vertices (fun v => L.feed v ≠ .unused → ∀ most ∈ (P.point v).reach, L.length v ≤ most)
    (s!"the layout exceeds the reach of vertex {·}")
  let mayCross := if P.noCrossings then dug else []
  have counts {e} (forbidden : P.noCrossings) (is : P.Digs L e) : e ∈ mayCross := by
    simp [mayCross, forbidden, isDug, is]
  let ⟨pairs⟩ ← needEach mayCross fun e => needAll dug (fun f => e < f → ¬P.crosses e f)
    (s!"edges {e} and {·} of the layout cross")
  let stretches := dug.flatMap fun f => [⟨f, (P.edge f).one, (P.edge f).other⟩, ⟨f, (P.edge f).other, (P.edge f).one⟩]
  let ⟨strings⟩ ← needEach mayCross (P.needNoString L stretches fun f v w is joins =>
    List.mem_flatMap.2 ⟨f, (isDug f).2 is, by rcases joins with ⟨rfl, rfl⟩ | ⟨rfl, rfl⟩ <;> simp⟩)
  return ⟨{ fed, roots, reach
            load := by simpa only [children, Table.sum_group] using load
            onward := by simpa only [children, Table.sum_group] using onward
            required :=
              fun e inside is => (isDug e).1 (by simpa [isListed] using required e (List.mem_range.2 inside) is)
            pairs := fun forbidden e f one other => pairs e (counts forbidden one) f ((isDug f).2 other)
            strings := fun forbidden e f v w one => strings e (counts forbidden one) f v w }⟩

end Cabletrench
