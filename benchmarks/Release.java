import java.io.BufferedOutputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.util.*;
import java.util.stream.Collectors;
import org.semanticweb.elk.owlapi.ElkReasonerFactory;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.RDFXMLDocumentFormat;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.*;
import uk.ac.manchester.cs.owlapi.modularity.ModuleType;
import uk.ac.manchester.cs.owlapi.modularity.SyntacticLocalityModuleExtractor;

/**
 * The steps of a release, done by the OWL API and ELK. No import is ever fetched.
 *
 * <pre>
 * Release reason INPUT OUTPUT          adds the direct superclasses, removes the redundant ones, writes RDF/XML
 * Release extract INPUT OUTPUT IRI...  writes the logical axioms of the bottom module, as RDF/XML
 * Release compare FIRST OTHER...       for each other file, "= NAME" and then a line for each difference:
 *                                      "- " before what only the first has, and "+ " before what it lacks
 * </pre>
 */
public class Release {
    public static void main(String[] arguments) throws Exception {
        OWLOntology ontology = load(arguments[1]);
        List<String> rest = Arrays.asList(arguments).subList(2, arguments.length);
        if (arguments[0].equals("compare")) {
            for (String name : rest) compare(ontology, name);
        } else {
            boolean reasons = arguments[0].equals("reason");
            OWLOntology result = reasons ? reason(ontology) : extract(ontology, rest.subList(1, rest.size()));
            try (OutputStream file = new BufferedOutputStream(new FileOutputStream(arguments[2]))) {
                result.saveOntology(new RDFXMLDocumentFormat(), file);
            }
        }
        System.exit(0); // ELK's workers would keep the process for some seconds.
    }

    static OWLOntology load(String name) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        manager.getIRIMappers().add(iri -> IRI.create(new File(name + ".no-such-import")));
        OWLOntologyLoaderConfiguration settings = new OWLOntologyLoaderConfiguration()
            .setMissingImportHandlingStrategy(MissingImportHandlingStrategy.SILENT);
        return manager.loadOntologyFromOntologyDocument(Elk.source(name), settings);
    }

    static OWLOntology reason(OWLOntology ontology) {
        OWLDataFactory factory = ontology.getOWLOntologyManager().getOWLDataFactory();
        OWLReasoner reasoner = new ElkReasonerFactory().createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        if (reasoner.getUnsatisfiableClasses().getSize() > 1) throw new IllegalStateException("unsatisfiable");
        List<OWLAxiom> added = new ArrayList<>(), removed = new ArrayList<>();
        for (OWLClass each : ontology.getClassesInSignature()) {
            Set<OWLClass> parents = new HashSet<>(reasoner.getSuperClasses(each, true).getFlattened());
            Set<OWLClassExpression> stated = new HashSet<>();
            for (OWLSubClassOfAxiom axiom : ontology.getSubClassAxiomsForSubClass(each)) {
                OWLClassExpression above = axiom.getSuperClass();
                stated.add(above);
                if (above.isNamed() && !axiom.isAnnotated() && !parents.contains(above)) removed.add(axiom);
            }
            for (OWLClass parent : parents) {
                if (!parent.isOWLThing() && !stated.contains(parent)) added.add(factory.getOWLSubClassOfAxiom(each, parent));
            }
        }
        reasoner.dispose();
        ontology.addAxioms(added);
        ontology.removeAxioms(removed);
        return ontology;
    }

    static OWLOntology extract(OWLOntology ontology, List<String> iris) throws Exception {
        OWLOntologyManager manager = ontology.getOWLOntologyManager();
        Set<OWLEntity> terms = new HashSet<>();
        for (String iri : iris) terms.addAll(ontology.getEntitiesInSignature(IRI.create(iri)));
        Set<OWLAxiom> module = new SyntacticLocalityModuleExtractor(manager, ontology, ModuleType.BOT).extract(terms);
        return OWLManager.createOWLOntologyManager().createOntology(module.stream().filter(OWLAxiom::isLogicalAxiom));
    }

    static void compare(OWLOntology first, String name) throws Exception {
        Set<Object> old = contents(first), other = contents(load(name));
        System.out.println("= " + name);
        for (Object each : old) if (!other.contains(each)) System.out.println("- " + oneLine(each));
        for (Object each : other) if (!old.contains(each)) System.out.println("+ " + oneLine(each));
    }

    static Set<Object> contents(OWLOntology ontology) {
        Set<Object> found = ontology.axioms().collect(Collectors.toCollection(HashSet<Object>::new));
        ontology.annotations().forEach(found::add);
        ontology.importsDeclarations().forEach(found::add);
        if (!ontology.isAnonymous()) found.add(ontology.getOntologyID());
        return found;
    }

    static String oneLine(Object item) {
        return item.toString().replaceAll("[\r\n]", " ");
    }
}
