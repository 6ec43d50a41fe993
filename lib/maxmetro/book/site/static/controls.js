// Shows the frame that was drawn for the controls' settings. See widgets/frames.py for their order.
function showFrame(form) {
  const drawn = window.maxmetroChapter.frames[form.dataset.frames];
  let place = 0;
  form.querySelectorAll("input, select").forEach((control, number) => {
    const labels = drawn.controls[number].labels;
    place = place * labels.length + Number(control.value);
    if (control.type === "range") {
      control.nextElementSibling.value = labels[control.value];
      control.setAttribute("aria-valuetext", labels[control.value]);
    }
  });
  form.querySelector(".frame")[drawn.is_table ? "innerHTML" : "src"] = drawn.frames[place];
}

document.addEventListener("DOMContentLoaded", () => {
  for (const form of document.querySelectorAll("form.explorer")) {
    form.addEventListener("input", () => showFrame(form));
    form.addEventListener("change", () => showFrame(form));
    showFrame(form);
  }
});
