use crate::heap::Heap;
use crate::value::Value;
use std::rc::Rc;

fn heap(interval: usize) -> Rc<Heap> {
    let heap = Heap::new(Default::default());
    heap.set_collection_interval(Some(interval));
    heap
}

/// A list that holds a number, itself and another value.
fn node(heap: &Rc<Heap>, number: i32, next: Value) -> Value {
    let node = heap.list_of([Value::int(number), Value::NONE, next]).unwrap();
    node.as_list().unwrap().set(1, node.clone()).unwrap();
    node
}

fn chain(heap: &Rc<Heap>, len: i32) -> Value {
    (0..len).fold(Value::NONE, |next, number| node(heap, number, next))
}

#[test]
fn one_round_frees_a_chain_of_cycles() {
    let heap = heap(600);
    drop(chain(&heap, 5_000));
    heap.collect();
    assert_eq!(heap.tracked_objects(), 0);
}

#[test]
fn slices_free_old_cycles_and_no_slice_frees_much() {
    let heap = heap(600);
    let recent = heap.list_of(vec![Value::NONE; 20_000]).unwrap();
    let (mut most_objects, mut most_freed) = (0, 0);
    for number in 0..200_000 {
        recent.as_list().unwrap().set(number % 20_000, node(&heap, 0, Value::NONE)).unwrap();
        let before = heap.tracked_objects();
        heap.maintain().unwrap();
        most_objects = most_objects.max(before);
        most_freed = most_freed.max(before - heap.tracked_objects());
    }
    assert!(most_objects < 100_000 && most_freed < 1_000, "{most_objects} {most_freed}");
}

/// Moves references between old objects in the middle of rounds, which makes live ones suspects.
#[test]
fn a_round_spares_whatever_the_program_moves() {
    let (heap, mut state) = (heap(1), 1_usize);
    let holders: Vec<Value> = (0..40).map(|_| node(&heap, 0, chain(&heap, 3))).collect();
    for _ in 0..50_000 {
        let [a, b] = [(); 2].map(|()| {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
            holders[(state >> 33) % holders.len()].as_list().unwrap()
        });
        a.exchange(b, 2..3);
        if state >> 60 == 0 {
            a.set(2, chain(&heap, 3)).unwrap();
        }
        let _new = (heap.list(), heap.list());
        heap.maintain().unwrap();
        let mut link = b.get(2);
        for number in [2, 1, 0] {
            let node = link.as_ref().and_then(Value::as_list).unwrap();
            assert!(node.get(0).is_some_and(|first| first.is(&Value::int(number))));
            link = node.get(2);
        }
    }
    assert!(heap.tracked_objects() < 1_000, "{}", heap.tracked_objects());
    drop(holders);
    heap.collect();
    assert_eq!(heap.tracked_objects(), 0);
}
