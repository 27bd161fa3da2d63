/** Posts the form, its CSRF token included, and puts the view's greeting into its `<output>`. */
export async function showGreeting(form, request = fetch) {
  const output = form.querySelector('output');
  try {
    const response = await request(form.action, { method: 'POST', body: new FormData(form) });
    if (!response.ok) throw new Error(`status ${response.status}`);
    output.textContent = (await response.json()).greeting;
  } catch (error) {
    output.textContent = `No greeting: ${error.message}`;
  }
}
