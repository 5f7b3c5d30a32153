import Cabletrench.Layout.Scale

/-! Blocks hang on each other by single vertices. So all that a block demands enters it at its top. -/
namespace Cabletrench

/-- A span in one direction. -/
structure Half where
  (span tail head : Nat)
  deriving DecidableEq, Inhabited

def Half.back (h : Half) : Half := ⟨h.span, h.head, h.tail⟩

@[simp, grind =] theorem Half.back_back (h : Half) : h.back.back = h := rfl
@[simp, grind =] theorem Half.back_span (h : Half) : h.back.span = h.span := rfl
@[simp, grind =] theorem Half.back_tail (h : Half) : h.back.tail = h.head := rfl
@[simp, grind =] theorem Half.back_head (h : Half) : h.back.head = h.tail := rfl

variable {P : Problem} {L : Layout}

/-- The half that feeds `v`. One that is left out is fed by its waiver. -/
def Problem.link (P : Problem) (L : Layout) (v : Nat) : Half :=
  ⟨if let .trench e _ := L.feed v then e else P.edges.size + v - 1, L.parent v, v⟩

@[simp, grind =] theorem Problem.link_tail (v : Nat) : (P.link L v).tail = L.parent v := rfl
@[simp, grind =] theorem Problem.link_head (v : Nat) : (P.link L v).head = v := rfl

/-- Each span, in one of its directions. -/
def Site.spans (site : Site P) : List Half :=
  (List.range P.edges.size).map (fun e => ⟨e, (P.edge e).one, (P.edge e).other⟩)
  ++ (P.vertices.filter fun v => (P.point v).role = .root || site.optional v).map fun v => ⟨P.edges.size + v - 1, 0, v⟩

def bothWays (halves : List Half) : List Half := halves.flatMap fun h => [h, h.back]

theorem mem_bothWays {halves : List Half} {h : Half} : h ∈ bothWays halves ↔ h ∈ halves ∨ h.back ∈ halves := by
  simp only [bothWays, List.mem_flatMap]; grind

/-- A span feeds it. -/
def Site.Feeds (site : Site P) (L : Layout) (v : Nat) : Prop := L.feed v = .unused → site.optional v

theorem Site.link_mem (site : Site P) (valid : P.Valid L) {v : Nat} (member : v ∈ P.vertices) (fed : site.Feeds L v) :
    P.link L v ∈ bothWays site.spans := by
  simp only [mem_bothWays, spans, List.mem_append, List.mem_map, List.mem_filter, List.mem_range]
  cases feed : L.feed v with
  | unused => exact .inl (.inr ⟨v, ⟨member, by simp [fed feed]⟩, by simp [Problem.link, Layout.parent, feed]⟩)
  | opened =>
    exact .inl (.inr ⟨v, ⟨member, by simp [(valid.opened member feed).1]⟩, by simp [Problem.link, Layout.parent, feed]⟩)
  | trench e u =>
    have t := valid.trench member feed
    exact t.joins.imp (fun ends => .inl ⟨e, t.edge, by simp [Problem.link, Layout.parent, feed, ends]⟩)
      fun ends => .inl ⟨e, t.edge, by simp [Problem.link, Layout.parent, Half.back, feed, ends]⟩

/-- The blocks are numbered from 1. The last holds whatever no listed one does. -/
structure Blocks where
  count : Nat
  /-- The block of each member, the top of each block, and the block of each span. -/
  (home top ofSpan : Table Nat)

/-- A weight of each vertex with all that hangs on it, and of each block. -/
structure Totals where
  (full total : Table Nat)

namespace Blocks
variable (B : Blocks)

structure Fits (site : Site P) : Prop where
  homes : ∀ v ∈ P.vertices, B.home v ∈ upTo B.count
  tops : ∀ b ∈ upTo B.count, B.top b = 0 ∨ B.home (B.top b) < b
  spans : ∀ h ∈ bothWays site.spans, h.tail = B.top (B.ofSpan h.span) ∨ h.tail ≠ 0 ∧ B.home h.tail = B.ofSpan h.span

def Adds (P : Problem) (own : Nat → Nat) (t : Totals) : Prop :=
  (∀ v ∈ P.vertices, t.full v = own v + sum (Table.group (upTo B.count) B.top v) t.total)
  ∧ ∀ b ∈ upTo B.count, t.total b = sum (Table.group P.vertices B.home b) t.full

/-- `halves` are those of block `b` that leave `v`, each once. -/
def Covers (around : Table (List Half)) (b v : Nat) (halves : List Half) : Prop :=
  halves.Nodup ∧ (∀ h ∈ halves, h.tail = v ∧ B.ofSpan h.span = b) ∧ ∀ h ∈ around v, B.ofSpan h.span = b → h ∈ halves

instance (around : Table (List Half)) (b v : Nat) (halves : List Half) : Decidable (B.Covers around b v halves) := by
  unfold Covers; infer_instance

variable {B} {site : Site P}

/-- A vertex is fed within the block that it is a member of, as a way through any other would have to pass it first. -/
theorem Fits.fed_within (fits : B.Fits site) (valid : P.Valid L) (v : Nat) : v ∈ P.vertices → site.Feeds L v →
    B.ofSpan (P.link L v).span = B.home v
    ∧ (L.parent v = B.top (B.home v) ∨ L.parent v ≠ 0 ∧ B.home (L.parent v) = B.home v)
    ∧ (B.top (B.home v) = 0 ∨ L.depth (B.top (B.home v)) < L.depth v) := by
  induction v using by_measure L.depth with
  | step v ih =>
    intro member fed
    have link := site.link_mem valid member fed
    have tail := fits.spans _ link
    have head := fits.spans (P.link L v).back (by simpa [mem_bothWays, or_comm] using link)
    have positive := (mem_upTo.1 member).1
    by_cases first : L.parent v = 0
    · clear ih; grind
    · obtain ⟨inside, used, depth⟩ := valid.above member first
      have := (ih _ depth inside (absurd · used)).2.2
      clear ih; grind

/-- A weight, its sums in a layout, and its totals by block. Only what a span feeds has any. -/
structure Weighs (B : Blocks) (site : Site P) (L : Layout) (own beyond : Nat → Nat) (t : Totals) : Prop where
  fits : B.Fits site
  valid : P.Valid L
  sums : P.Sums L own beyond
  adds : B.Adds P own t
  fed : ∀ v ∈ P.vertices, site.Feeds L v ∨ beyond v = 0

namespace Weighs
variable {own beyond : Nat → Nat} {t : Totals} (w : B.Weighs site L own beyond t)
include w

theorem cases {c : Nat} (member : c ∈ P.vertices) : beyond c = 0 ∨ B.ofSpan (P.link L c).span = B.home c
    ∧ (L.parent c = B.top (B.home c) ∧ (L.parent c = 0 ∨ B.home (L.parent c) < B.home c)
      ∨ L.parent c ∈ P.vertices ∧ B.home (L.parent c) = B.home c ∧ L.parent c ≠ B.top (B.home c)) := by
  refine (w.fed c member).symm.imp_right fun fed => ?_
  have := w.fits.fed_within w.valid c member fed
  have := w.fits.tops _ (w.fits.homes c member)
  have := w.valid.above member
  grind

private theorem member_of {v : Nat} (member : v ∈ P.vertices) (below : ∀ b ∈ upTo B.count, B.home v < b →
      t.total b = ∑ c ∈ P.vertices, if B.home c = b then (if L.parent c = B.top b then beyond c else 0) else 0) :
    beyond v = t.full v + ∑ c ∈ P.vertices, if L.parent c
      = v then (if B.home c = B.home v then beyond c else 0) else 0 := by
  have positive := (mem_upTo.1 member).1
  have hanging : sum (Table.group (upTo B.count) B.top v) t.total = ∑ b ∈ upTo B.count, ∑ c ∈ P.vertices,
      if B.home c = b then (if B.top b = v ∧ L.parent c = v then beyond c else 0) else 0 := by
    rw [Table.sum_group]
    refine sum_congr fun b inside => ?_
    by_cases top : B.top b = v
    · simpa [top] using below b inside (by have := w.fits.tops b inside; grind)
    · simp [top]
  rw [w.sums v member, w.adds.1 v member, hanging, sum_fibers (nodup_upTo _), Nat.add_assoc, ← sum_add]
  refine congrArg _ (sum_congr fun c inside => ?_)
  have := w.cases inside
  have := w.fits.homes c inside
  clear below hanging
  grind

/-- What leaves the top into a block is all that the block demands. -/
theorem at_top : ∀ b ∈ upTo B.count,
    t.total b = ∑ c ∈ P.vertices, if B.home c = b then (if L.parent c = B.top b then beyond c else 0) else 0 := by
  refine by_measure_down id fun b inside ih => ?_
  have members : (∑ v ∈ P.vertices, if B.home v = b then beyond v else 0) = ∑ v ∈ P.vertices,
    ((if B.home v = b then t.full v else 0)
      + ∑ c ∈ P.vertices, if L.parent c = v then (if B.home v = b ∧ B.home c = b then beyond c else 0) else 0) := by
    refine sum_congr fun v member => ?_
    by_cases home : B.home v = b
    · simpa [home] using w.member_of member (home ▸ ih)
    · simp [home]
  rw [sum_add, sum_fibers (nodup_upTo _), ← Table.sum_group _ _ _ t.full, ← w.adds.2 b inside] at members
  refine Nat.add_right_cancel (members.symm.trans ?_)
  rw [← sum_add]
  refine sum_congr fun c member => ?_
  have := w.cases member
  clear ih members
  grind [mem_upTo]

theorem at_member {v : Nat} (member : v ∈ P.vertices) :
    beyond v = t.full v + ∑ c ∈ P.vertices, if L.parent c
      = v then (if B.home c = B.home v then beyond c else 0) else 0 :=
  w.member_of member fun b inside _ => w.at_top b inside

theorem le_total (v : Nat) : v ∈ P.vertices → beyond v ≤ t.total (B.home v) := by
  induction v using by_measure L.depth with
  | step v ih =>
    intro member
    rcases w.cases member with _ | ⟨_, ⟨top, _⟩ | ⟨inside, home, _⟩⟩
    · omega
    · rw [w.at_top _ (w.fits.homes v member)]
      exact Nat.le_trans (by simp [top]) (le_sum member (by simp))
    · have := home ▸ ih _ (w.valid.above member (Nat.ne_of_gt (mem_upTo.1 inside).1)).2.2 inside
      have := w.sums.child_le member inside
      omega

end Weighs
end Blocks

/-- What a half carries forward. -/
def Problem.sent (P : Problem) (L : Layout) (amount : Nat → Nat) (h : Half) : Nat :=
  if h.head ∈ P.vertices ∧ P.link L h.head = h then amount h.head else 0

def Problem.flow (P : Problem) (L : Layout) (amount : Nat → Nat) (h : Half) : Int :=
  P.sent L amount h - P.sent L amount h.back

theorem Problem.sum_sent (amount : Nat → Nat) {halves : List Half} (once : halves.Nodup) :
    sum halves (P.sent L amount) = ∑ c ∈ P.vertices, if P.link L c ∈ halves then amount c else 0 := by
  rw [← sum_fibers once (P.link L) fun c _ => amount c]
  refine sum_congr fun h _ => ?_
  rw [sum_congr (g := fun c => if c = h.head then (if P.link L c = h then amount c else 0) else 0) (by grind),
    sum_single (nodup_upTo _)]
  grind [sent]

theorem Blocks.Weighs.balance {B : Blocks} {site : Site P} {own beyond : Nat → Nat} {t : Totals}
    (w : B.Weighs site L own beyond t) {b v : Nat} {halves : List Half}
    (covers : B.Covers (.group (bothWays site.spans) (·.tail)) b v halves) :
    sum halves (P.flow L beyond)
      = (∑ c ∈ P.vertices, if L.parent c = v then (if B.home c = b then beyond c else 0) else 0 : Nat)
        - (if v ∈ P.vertices ∧ B.home v = b then beyond v else 0 : Nat) := by
  obtain ⟨once, only, all⟩ := covers
  have has c (member : c ∈ P.vertices) : beyond c = 0
      ∨ (P.link L c ∈ halves ↔ L.parent c = v ∧ B.home c = b)
      ∧ ((P.link L c).back ∈ halves ↔ c = v ∧ B.home c = b) := by
    refine (w.fed c member).symm.imp_right fun fed => ?_
    have home := (w.fits.fed_within w.valid c member fed).1
    have link := site.link_mem w.valid member fed
    have back : (P.link L c).back ∈ bothWays site.spans := by simpa [mem_bothWays, or_comm] using link
    exact ⟨⟨fun is => home ▸ only _ is, fun is => all _ (Table.mem_group.2 ⟨link, is.1⟩) (home ▸ is.2)⟩,
      fun is => home ▸ only _ is, fun is => all _ (Table.mem_group.2 ⟨back, is.1⟩) (home.trans is.2)⟩
  have backs : (halves.map Half.back).Nodup :=
    List.pairwise_map.2 (once.imp fun different same => different (by simpa using congrArg Half.back same))
  unfold Problem.flow
  rw [sum_sub, ← sum_toInt, ← sum_toInt, ← sum_map (f := P.sent L beyond) Half.back, P.sum_sent _ once,
    P.sum_sent _ backs]
  congr 2
  · exact sum_congr fun c member => by have := has c member; clear has all only; grind
  · rw [sum_congr (g := fun c => if c = v then (if B.home c = b then beyond c else 0) else 0) fun c member => ?_,
      sum_single (nodup_upTo _)]
    · clear has all only; grind
    · have := has c member
      have : P.link L c ∈ halves.map Half.back ↔ (P.link L c).back ∈ halves :=
        ⟨fun is => by obtain ⟨h, listed, same⟩ := List.mem_map.1 is; simpa [← same],
          fun is => List.mem_map.2 ⟨_, is, rfl⟩⟩
      simp only [this]; clear has all only this; grind

end Cabletrench
