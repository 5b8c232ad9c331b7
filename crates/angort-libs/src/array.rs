//! `array`: grids of any number of dimensions.

use angort::{Context, Error, HostType, Library, List, Result, Stack, Value};

/// What an index past an edge does.
#[derive(Clone, Copy)]
enum Edges {
    Fail,
    Clip,
    Wrap,
}

#[derive(Clone)]
pub struct Shape {
    sizes: Vec<u32>,
    edges: Edges,
}

pub struct Array {
    pub shape: Shape,
    /// The last index varies fastest. As a list, it is counted and collected like any other.
    pub cells: List,
}

impl HostType for Array {
    const NAME: &str = "array";

    fn is_iterable(&self) -> bool {
        true
    }

    fn item(&mut self, index: usize, _: &mut Context) -> Result<Option<Value>> {
        Ok(self.cells.get(index))
    }

    fn length(&self) -> Option<usize> {
        Some(self.cells.len())
    }

    fn copy(&self, copy_of: &mut dyn FnMut(&List) -> List) -> Option<Array> {
        Some(Array { shape: self.shape.clone(), cells: copy_of(&self.cells) })
    }

    fn trace(&self, visit: &mut dyn FnMut(&Value)) {
        visit(&self.cells.clone().into());
    }

    fn extra_bytes(&self) -> usize {
        size_of_val(&self.shape.sizes[..])
    }
}

impl Array {
    fn new(cx: &mut Context, sizes: Vec<u32>) -> Result<Array> {
        let count = sizes.iter().fold(1usize, |count, size| count.saturating_mul(*size as usize));
        cx.check_memory(count.saturating_mul(size_of::<Value>()))?;
        let cells = cx.list();
        count.checked_sub(1).map_or(Ok(()), |last| cells.set(last, Value::NONE))?;
        Ok(Array { shape: Shape { sizes, edges: Edges::Fail }, cells })
    }
}

/// Takes an array and its indices, and gives the cells and a position among them.
fn pop_place(stack: &mut Stack) -> Result<(List, usize)> {
    let value: Value = stack.pop()?;
    let array = value.borrow::<Array>().ok_or_else(|| stack.wanted("an array", &value))?;
    let indices = array.shape.sizes.iter().map(|_| stack.pop()).collect::<Result<Vec<i64>>>()?;
    let (mut position, mut stride) = (0usize, 1usize);
    for ((dimension, size), given) in array.shape.sizes.iter().enumerate().rev().zip(indices) {
        let size = i64::from(*size);
        let index = match array.shape.edges {
            Edges::Clip if size > 0 => given.clamp(0, size - 1),
            Edges::Wrap if size > 0 => given.rem_euclid(size),
            _ if (0..size).contains(&given) => given,
            _ => {
                let message =
                    format!("index {given} is outside dimension {dimension}, whose size is {size}");
                return Err(Error::new("ex$outofrange", message));
            }
        };
        // These saturate only on the way to a dimension of size 0, which fails.
        position = position.saturating_add(stride.saturating_mul(index as usize));
        stride = stride.saturating_mul(size as usize);
    }
    Ok((array.cells.clone(), position))
}

fn map(cx: &mut Context, value: Value, function: Value) -> Result<Array> {
    let array = value.borrow::<Array>().ok_or_else(|| cx.wanted("an array", &value))?;
    if !function.is_function() {
        return Err(cx.wanted("a function", &function));
    }
    let (mapped, cells) = (Array::new(cx, array.shape.sizes.clone())?, array.cells.clone());
    // The function may use the array.
    drop(array);
    for (position, cell) in cells.iter().enumerate() {
        cx.check_interrupt()?;
        mapped.cells.set(position, cx.call(&function, cell)?)?;
    }
    Ok(mapped)
}

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary(
        "Grids of any number of dimensions. Arrays also work with len, each, clone and deepclone.",
    );
    lib.host_type::<Array>();
    let help = "(sizes -- array) Makes an array with that size in each dimension, full of none.";
    lib.word("make", help, Array::new).example("[3,2] array$make len .", "6");
    let help = "(array -- sizes) The size of each dimension.";
    lib.word("dims", help, |array: &Array| array.shape.sizes.clone())
        .example("[3,2] array$make array$dims show .", "[3,2]");
    let help = "(indices... array -- value) Reads a cell, given an index for each dimension.";
    lib.stack_word("get", help, |stack| {
        let (cells, position) = pop_place(stack)?;
        stack.push(cells.get(position))
    })
    .example("2 1 [3,2] array$make array$get .", "NONE");
    lib.stack_word("set", "(value indices... array --) Writes a cell.", |stack| {
        let (cells, position) = pop_place(stack)?;
        cells.set(position, stack.pop()?)
    })
    .example("[3,2] array$make !A\n7 2 1 ?A array$set 2 1 ?A array$get .", "7");
    lib.word(
        "clear",
        "(value array --) Puts the value in every cell.",
        |to: Value, array: &Array| {
            (0..array.cells.len()).try_for_each(|position| array.cells.set(position, to.clone()))
        },
    )
    .example("[2,2] array$make !A\n7 ?A array$clear ?A each {i p} nl", "7777");
    let help = "(array function -- array) A new array of the function's result for each cell.";
    lib.word("map", help, map).example("[2] array$make (isnone) array$map each {i p} nl", "11");
    let help = "(array --) From now on, an index past an edge stands for that edge.";
    lib.word("setclip", help, |array: &mut Array| array.shape.edges = Edges::Clip)
        .example("[3] array$make !A ?A array$setclip\n7 9 ?A array$set 2 ?A array$get .", "7");
    let help = "(array --) From now on, an index past an edge comes in at the other.";
    lib.word("setwrap", help, |array: &mut Array| array.shape.edges = Edges::Wrap)
        .example("[3] array$make !A ?A array$setwrap\n7 -1 ?A array$set 2 ?A array$get .", "7");
    Ok(())
}
