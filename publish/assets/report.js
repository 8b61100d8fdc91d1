"use strict";
// Every figure is in the page. This hides those that are not of the chosen target, horizon and model.
const nav = document.querySelector("nav");
if (nav) {
  const keys = ["target", "horizon", "model"];
  const [target, , model] = keys.map((key) => document.getElementById(key));
  const cards = [...document.querySelectorAll("[data-choose]")];
  let modelChosen = false;

  const show = () => {
    const offered = cards[target.value].dataset.models.split(" ");
    for (const option of model.options) option.hidden = option.disabled = !offered.includes(option.value);
    if (!modelChosen || !offered.includes(model.value)) model.value = offered[0];
    for (const card of cards) card.classList.toggle("chosen", card.dataset.choose === target.value);
    for (const figure of document.querySelectorAll("figure")) {
      figure.hidden = keys.some((key) => key in figure.dataset && figure.dataset[key] !== document.getElementById(key).value);
    }
    for (const section of document.querySelectorAll("section")) {
      section.hidden = nav.querySelector(`[href="#${section.id}"]`).hidden = !section.querySelector("figure:not([hidden])");
    }
  };

  nav.addEventListener("change", (event) => {
    modelChosen ||= event.target === model;
    show();
  });
  for (const card of cards) {
    card.addEventListener("click", () => {
      target.value = card.dataset.choose;
      show();
    });
  }
  addEventListener("pageshow", show); // a browser may have restored the switches
  nav.hidden = false;
  show();
}
