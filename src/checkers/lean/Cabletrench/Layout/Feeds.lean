import Cabletrench.Layout.Site

/-! The arcs of the model, as the ways to feed each vertex. -/
namespace Cabletrench

/-- The id of the arc that feeds `v` in this way. -/
def Problem.arcId (P : Problem) (v : Nat) : Feed → Nat
  | .trench e u => 2 * e + if (P.edge e).one = u then 0 else 1
  | .opened => 2 * P.edges.size + 2 * (v - 1)
  | .unused => 2 * P.edges.size + 2 * (v - 1) + 1

/-- Puts `item` of each edge and tail that the model has into the list of the head. `prepare` is for both. -/
@[inline] def Site.byHead {P : Problem} {α β : Type} (site : Site P) (prepare : Nat → β) (item : β → Nat → Nat → α) :
    Table (List α) :=
  (List.range P.edges.size).foldl (init := .blank P.points.size) fun table e =>
    let edge := P.edge e
    let shared := prepare e
    let table :=
      if site.allows edge.one edge.other then table.modify edge.other (item shared e edge.one :: ·) else table
    if site.allows edge.other edge.one then table.modify edge.one (item shared e edge.other :: ·) else table

theorem Site.mem_byHead {P : Problem} {α β : Type} (site : Site P) (prepare : Nat → β) (item : β → Nat → Nat → α)
    {e u v : Nat} (inside : e < P.edges.size) (joins : (P.edge e).Joins u v) (allowed : site.allows u v) :
    item (prepare e) e u ∈ site.byHead prepare item v := by
  unfold byHead
  generalize P.edges.size = m at inside
  induction m with
  | zero => omega
  | succ m ih =>
    simp only [List.range_succ, List.foldl_append, List.foldl_cons, List.foldl_nil] at ih ⊢
    generalize List.foldl _ _ (List.range m) = before at ih ⊢
    by_cases e = m <;> grind [Edge.Joins]

/-- The ways to feed `v` from the source. -/
def Site.direct {P : Problem} (site : Site P) (v : Nat) : List Feed :=
  (if (P.point v).role = .root then [.opened] else []) ++ if site.needed v || v = site.sole then [] else [.unused]

theorem Site.mem_direct {P : Problem} {L : Layout} (site : Site P) (valid : P.Valid L) {v : Nat}
    (member : v ∈ P.vertices) (feed : L.feed v = .opened ∨ L.feed v = .unused) : L.feed v ∈ site.direct v := by
  rcases feed with feed | feed
  · simp [direct, feed, (valid.opened member feed).1]
  · have := valid.needed_used site member
    have : v ≠ site.sole := by rintro rfl; simp [valid.sole_opened site member] at feed
    grind [direct]

def Site.feeds {P : Problem} (site : Site P) : Table (List Feed) :=
  let trenches := site.byHead (fun _ => ()) fun _ => Feed.trench
  .ofFn P.points.size fun v => if v = 0 then [] else site.direct v ++ trenches v

theorem Site.mem_feeds {P : Problem} {L : Layout} (site : Site P) (valid : P.Valid L) {v : Nat}
    (member : v ∈ P.vertices) : L.feed v ∈ site.feeds v := by
  have ⟨positive, inside⟩ := mem_upTo.1 member
  simp only [feeds, Table.get_ofFn, inside, Nat.ne_of_gt positive, if_true, if_false, List.mem_append]
  cases feed : L.feed v with
  | trench e u =>
    have t := valid.trench member feed
    exact .inr (site.mem_byHead (fun _ => ()) (fun _ => Feed.trench) t.edge t.joins (valid.allowed site member feed))
  | _ => exact .inl (feed ▸ site.mem_direct valid member (by simp [feed]))

/-- The head and the feed of the arc with this id, which the model must have. -/
def Site.findArc {P : Problem} (site : Site P) (id : Nat) : Check (Nat × Feed) := do
  let m := P.edges.size
  if id < 2 * m then
    let edge := P.edge (id / 2)
    let (u, v) := if id % 2 = 0 then (edge.one, edge.other) else (edge.other, edge.one)
    insist (site.allows u v) s!"the model has no arc {id}"
    return (v, .trench (id / 2) u)
  let (v, feed) := ((id - 2 * m) / 2 + 1, if id % 2 = 0 then Feed.opened else .unused)
  insist (v ∈ P.vertices ∧ feed ∈ site.direct v) s!"the model has no arc {id}"
  return (v, feed)

def Feed.tail : Feed → Nat
  | .trench _ u => u
  | _ => 0

def Feed.edge? : Feed → Option Nat
  | .trench e _ => e
  | _ => none

theorem Layout.tail_feed (L : Layout) (v : Nat) : (L.feed v).tail = L.parent v := by
  unfold Layout.parent; cases L.feed v <;> rfl

theorem Problem.digs_iff {P : Problem} {L : Layout} {e : Nat} :
    P.Digs L e ↔ ∃ v ∈ P.vertices, (L.feed v).edge? = e := by
  refine exists_congr fun v => and_congr_right fun _ => ?_
  cases L.feed v <;> simp [Feed.edge?]

end Cabletrench
