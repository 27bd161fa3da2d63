/** Asks Python for a greeting, and puts it into `output`. */
export async function showGreeting(output, name, request = fetch) {
  try {
    // A relative URL, so that the page works under any prefix.
    const response = await request(`api/greeting?${new URLSearchParams({ name })}`);
    if (!response.ok) throw new Error(`status ${response.status}`);
    output.textContent = (await response.json()).greeting;
  } catch (error) {
    output.textContent = `No greeting: ${error.message}`;
  }
}
