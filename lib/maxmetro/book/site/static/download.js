// From a file, a browser shows a linked notebook as text. So save it from the chapter's script.
document.addEventListener("DOMContentLoaded", () => {
  const link = document.querySelector("a.btn-download-source-button");
  if (link && window.maxmetroChapter) {
    const type = "application/x-ipynb+json";
    link.download = decodeURIComponent(link.pathname.split("/").pop());
    link.href = URL.createObjectURL(new Blob([window.maxmetroChapter.notebook], { type }));
    link.removeAttribute("target");
  }
});
